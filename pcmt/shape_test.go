package pcmt_test

import (
	"fmt"
	"math"
	"regexp"
	"runtime"
	"strconv"
	"testing"

	"github.com/pcmtnet/pcmtnet/pcmt"
	"github.com/pcmtnet/pcmtnet/scheme"
)

func params(k int, rate float64, q, layers, symbolSize int) pcmt.Params {
	return pcmt.Params{K: k, Rate: rate, Q: q, Layers: layers, SymbolSize: symbolSize}
}

func TestImpossibleShapesNameWhatWouldWork(t *testing.T) {
	for want, p := range map[string]pcmt.Params{
		"k: 500 does not halve 5 times; the nearest that do are 480 and 512":                                              params(500, 0.5, 4, 6, 1),
		"k: 20 does not halve 5 times; the nearest that does is 32":                                                       params(20, 0.5, 4, 6, 1),
		"k: 7 does not halve; the nearest that do are 6 and 8":                                                            params(7, 0.5, 4, 2, 1),
		"k: 500 does not give 3 whole layers at rate 3/4 with q 4; the nearest that do are 486 and 513":                   params(500, 0.75, 4, 3, 1),
		"k: 7 does not give a whole number of symbols at rate 2/5; the nearest that do are 6 and 8":                       params(7, 0.4, 0, 1, 1),
		"k: 0 is too small; the least for this shape is 32":                                                               params(0, 0.5, 4, 6, 1),
		"k: 524288 is too large, since prpcmt codes at most 524288 symbols in a layer; the most for this shape is 262144": params(1<<19, 0.5, 4, 6, 1),
		"rate: 1 is out of range; it must be at least 1/64 and below 1, like 1/2":                                         params(512, 1, 4, 6, 1),
		"rate: NaN is out of range; it must be at least 1/64 and below 1, like 1/2":                                       params(512, math.NaN(), 4, 6, 1),
		"rate: 0.333 does not give whole layers with k 512; the nearest that do are 4/15 and 1/3":                         params(512, 0.333, 6, 2, 1),
		"q: 2 does not shrink the layers at rate 1/2; the least that does is 3":                                           params(512, 0.5, 2, 6, 1),
		"layers: 0 is too few; the least is 1":                                                                            params(512, 0.5, 4, 0, 1),
		"layers: 99 is too many at rate 1/2 with q 4; the most is 10":                                                     params(512, 0.5, 4, 99, 1),
		"symbol_size: 0 is too small; the least is 1":                                                                     params(512, 0.5, 4, 6, 0),
		"symbol_size: 1000000000 makes the coded block larger than 32 GiB; the most for this k and rate is 33554432":      params(512, 0.5, 4, 6, 1e9),
		"variant: 3 is none of Pruned, Unpruned and Naive":                                                                {Variant: 3},
	} {
		if _, err := pcmt.NewShape(p); err == nil || err.Error() != want {
			t.Errorf("%+v:\n got %v\nwant %s", p, err, want)
		}
	}
}

var keyAtFault = regexp.MustCompile(`^(k|rate|q|layers|symbol_size): `)

func TestAbsurdShapesAreRefusedInLittleMemory(t *testing.T) {
	absurd := []int{math.MinInt, -1, 1 << 36, 1 << 62, math.MaxInt}
	var shapes []pcmt.Params
	for _, rate := range []float64{0, -0.5, 1e-300, 1 - 1e-12, 0.5 + 1e-7, 2, math.Inf(1)} {
		shapes = append(shapes, params(512, rate, 4, 6, 1))
	}
	for _, x := range absurd {
		shapes = append(shapes, params(x, 0.5, 4, 6, 1), params(512, 0.5, x, 6, 1), params(512, 0.5, 4, x, 1), params(512, 0.5, 4, 6, x))
		for _, y := range absurd {
			shapes = append(shapes, params(x, 0.75, y, 2, 1), params(x, 0.333, 4, y, 1), params(x, 0.99, x, y, y))
		}
	}
	var before, after runtime.MemStats
	runtime.ReadMemStats(&before)
	for _, p := range shapes {
		if _, err := pcmt.NewShape(p); err == nil || !keyAtFault.MatchString(err.Error()) {
			t.Errorf("%+v gives %v", p, err)
		}
	}
	if runtime.ReadMemStats(&after); after.TotalAlloc-before.TotalAlloc > 4<<20 {
		t.Errorf("%d refusals took %d bytes", len(shapes), after.TotalAlloc-before.TotalAlloc)
	}
}

// isWhole is the definition of a valid shape, in whole numbers.
func isWhole(k, num, den, q, layers int) bool {
	if k < 1 || k*den%num != 0 {
		return false
	}
	length := k * den / num
	return layers == 1 || length%q == 0 && length/q < k && isWhole(length/q, num, den, q, layers-1)
}

func TestExactlyTheWholeShapesAreValid(t *testing.T) {
	offered := regexp.MustCompile(`nearest that do(?:es is| are (\d+) and) (\d+)$`)
	for _, rate := range [][2]int{{1, 2}, {1, 3}, {2, 3}, {2, 5}, {3, 4}, {1, 7}} {
		num, den := rate[0], rate[1]
		for i := range 64 * 10 * 4 {
			k, q, layers := 1+i%64, 1+i/64%10, 1+i/640
			shape, err := pcmt.NewShape(params(k, float64(num)/float64(den), q, layers, 1))
			where := fmt.Sprintf("k %d, rate %d/%d, q %d, %d layers", k, num, den, q, layers)
			if (err == nil) != isWhole(k, num, den, q, layers) {
				t.Fatalf("%s gives %v", where, err)
			}
			if err == nil {
				if floor, exact := scheme.Floor(shape.Scheme()); floor < 1 || !exact {
					t.Errorf("%s has the floor %d", where, floor)
				}
			} else if match := offered.FindStringSubmatch(err.Error()); match != nil {
				below, _ := strconv.Atoi(match[1])
				above, _ := strconv.Atoi(match[2])
				for other := max(1, below); other <= above; other++ {
					if isWhole(other, num, den, q, layers) != (other == below || other == above) {
						t.Fatalf("%s gives %v, which is wrong about %d", where, err, other)
					}
				}
			}
		}
	}
}

func TestRatesAreRecognisedWithinRounding(t *testing.T) {
	for _, c := range []struct {
		p    pcmt.Params
		want float64
	}{
		{params(12, 0.3333333333, 6, 2, 1), 1.0 / 3},
		{params(18, math.Nextafter(0.3, 1), 10, 2, 1), 0.3},
		{params(512, 512.0/890, 0, 1, 1), 512.0 / 890},
	} {
		if got := newShape(t, c.p).Scheme().Spec().Rate; got != c.want {
			t.Errorf("rate %v became %v, want %v", c.p.Rate, got, c.want)
		}
	}
}

func TestBadArgumentsGiveErrors(t *testing.T) {
	shape := newShape(t, smallShapes[0])
	tree := must(shape.Build(nil))
	batch, root := must(tree.Batch([]int{3, 1, 3})), tree.Root()
	if err := shape.VerifyBatch(root, batch); err != nil {
		t.Fatal(err)
	}
	second := func(_ any, err error) error { return err }
	for what, err := range map[string]error{
		"a short root for a decoder": second(shape.NewDecoder(root[1:])),
		"a short root for a sample":  shape.Verify(root[1:], tree.Sample(0)),
		"a short root for a batch":   shape.VerifyBatch(root[1:], batch),
		"a short root for a proof":   shape.VerifyMiscoding(nil, nil),
		"a symbol past the tree":     second(tree.Batch([]int{24})),
		"a batch out of order":       shape.VerifyBatch(root, pcmt.Batch{Symbols: []int{3, 1}, Bytes: batch.Bytes}),
		"a fault in no layer":        second(shape.Scheme().BuildMiscoded(nil, scheme.Fault{})),
		"a fault past its layer":     second(shape.Scheme().BuildMiscoded(nil, scheme.Fault{Layer: 3, Position: 24})),
	} {
		if err == nil {
			t.Errorf("%s was accepted", what)
		}
	}
	if shape.StoppingSet(0) != nil || shape.StoppingSet(4) != nil {
		t.Error("a layer that does not exist has a stopping set")
	}
}
