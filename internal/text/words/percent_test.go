package words

import "testing"

func TestPercentKeepsTheDistanceFromCertainty(t *testing.T) {
	for fraction, want := range map[float64]string{
		0: "0.0%", 1: "100.0%", 0.6731: "67.3%", 1.5: "150.0%", 0.992: "99.2%",
		0.9986: "99.86%", 0.999851: "99.985%", 0.0014: "0.14%", 1 - 1e-9: "99.9999999%",
		1e-15: "<0.0000000001%", 1 - 1e-15: ">99.9999999999%",
		ShortOfCertain(1, 1e-40): ">99.9999999999%",
	} {
		if got := Percent(fraction); got != want {
			t.Errorf("%v: got %s, want %s", fraction, got, want)
		}
	}
}

func TestALowerBoundIsRoundedDownButNotCutShort(t *testing.T) {
	for against, want := range map[float64]string{
		0: "100%", 0.01: "99%", 0.00985: "99.01%", 0.00004: "99.996%", 9.61e-10: "99.999999903%",
		1e-9: "99.9999999%", 1e-40: "99.9999999999%", 0.32691: "67.3%", 0.99999: "0.001%", 1: "0%",
	} {
		if got := PercentAtLeast(1-against, against); got != want {
			t.Errorf("with %v against: got %s, want %s", against, got, want)
		}
	}
}

func TestAFractionNeverRoundsToOne(t *testing.T) {
	for x, want := range map[float64]string{0.67312: "0.6731", 0.999962: "0.999962", 1.23456e-12: "1.235e-12", 1: "1", 12.345678: "12.35"} {
		if got := Fraction(x); got != want {
			t.Errorf("%v: got %s, want %s", x, got, want)
		}
	}
}
