package collector

import (
	"cmp"
	"reflect"
	"time"

	"github.com/pcmtnet/pcmtnet/report"
)

// most is a count of which a sum keeps the greatest.
type most int64

// add adds each field of a struct to that of another, so that a new figure needs no line to be summed.
// Numbers add up and lists are joined. A flag stays set, the first text stays, and so does the longest duration.
func add[T any](total, more *T) {
	addValue(reflect.ValueOf(total).Elem(), reflect.ValueOf(more).Elem())
}

func addValue(total, more reflect.Value) {
	if more.IsZero() && more.Kind() != reflect.Map {
		return // as most of one block's figures are
	}
	var field any
	if total.CanInterface() { // an embedded struct is not, though its fields are
		field = total.Addr().Interface()
	}
	switch field := field.(type) {
	case *int, *int64:
		total.SetInt(total.Int() + more.Int())
	case *most, *time.Duration:
		total.SetInt(max(total.Int(), more.Int()))
	case *float64:
		*field += more.Float()
	case *bool:
		*field = true
	case *string:
		*field = cmp.Or(*field, more.String())
	case *[]string:
		*field = append(*field, valueOf[[]string](more)...)
	case *map[int]int64:
		for key, count := range valueOf[map[int]int64](more) {
			*field = addCount(*field, key, count)
		}
	case *map[int]float64:
		for key, stake := range valueOf[map[int]float64](more) {
			*field = addCount(*field, key, stake)
		}
	case *timings:
		field.merge(valueOf[timings](more))
	case *punctualities:
		field.merge(valueOf[punctualities](more))
	case *groupSums:
		field.merge(valueOf[groupSums](more))
	case *placeSums:
		field.add(valueOf[placeSums](more)...)
	case *report.Spread:
		addSpread(field, valueOf[report.Spread](more))
	default:
		for i := range total.NumField() {
			addValue(total.Field(i), more.Field(i))
		}
	}
}

func valueOf[T any](v reflect.Value) T { return *v.Addr().Interface().(*T) }

func addCount[N int64 | float64](total map[int]N, key int, count N) map[int]N {
	if total == nil {
		total = map[int]N{}
	}
	total[key] += count
	return total
}
