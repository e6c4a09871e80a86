package units

import "time"

// Size is a number of bytes as a command-line flag:
//
//	flags.Var((*units.Size)(&blockSize), "block-size", "...")
type Size int64

// Set implements pflag.Value.
func (s *Size) Set(text string) error {
	bytes, err := ParseSize(text)
	if err == nil {
		*s = Size(bytes)
	}
	return err
}

// String gives "0" for zero, which keeps pflag from printing it as a default.
func (s Size) String() string {
	if s == 0 {
		return "0"
	}
	return FormatSize(int64(s))
}

// Type implements pflag.Value.
func (Size) Type() string { return "size" }

// Fraction is a number such as 0.5, 1/3 or 99% as a command-line flag.
type Fraction float64

// Set implements pflag.Value.
func (f *Fraction) Set(text string) error {
	value, err := ParseFraction(text)
	if err == nil {
		*f = Fraction(value)
	}
	return err
}

// String implements pflag.Value.
func (f Fraction) String() string { return FormatFraction(float64(f)) }

// Type implements pflag.Value.
func (Fraction) Type() string { return "fraction" }

// Duration is a time such as 90s or 2min as a command-line flag.
type Duration time.Duration

// Set implements pflag.Value.
func (d *Duration) Set(text string) error {
	value, err := ParseDuration(text)
	if err != nil {
		// Flags also take Go's own forms, such as 1m05s.
		var unknown error
		if value, unknown = time.ParseDuration(text); unknown != nil {
			return err
		}
	}
	*d = Duration(value)
	return nil
}

// String implements pflag.Value.
func (d Duration) String() string { return time.Duration(d).String() }

// Type implements pflag.Value.
func (Duration) Type() string { return "duration" }
