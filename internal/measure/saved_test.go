package measure

import (
	"reflect"
	"slices"
	"strings"
	"testing"
)

// A field that is added to the collector's state and not to saved.go would be lost by a restart of the observer.
func TestSaveCoversEveryField(t *testing.T) {
	for _, pair := range []struct {
		state, mirror reflect.Type
		derived       []string
	}{
		{reflect.TypeFor[Collector](), reflect.TypeFor[saved](), []string{"cfg", "bound", "mu", "byName"}},
		{reflect.TypeFor[member](), reflect.TypeFor[savedMember](), nil},
		{reflect.TypeFor[trial](), reflect.TypeFor[savedTrial](), []string{"cached"}},
		{reflect.TypeFor[witness](), reflect.TypeFor[savedWitness](), nil},
		{reflect.TypeFor[phase](), reflect.TypeFor[savedPhase](), []string{"expect", "mixed"}},
		{reflect.TypeFor[sum](), reflect.TypeFor[savedSum](), nil},
		{reflect.TypeFor[forecastSum](), reflect.TypeFor[savedForecast](), nil},
		{reflect.TypeFor[recoverySum](), reflect.TypeFor[savedRecovery](), nil},
		{reflect.TypeFor[histogram](), reflect.TypeFor[savedHistogram](), nil},
	} {
		for field := range pair.state.Fields() {
			_, mirrored := pair.mirror.FieldByNameFunc(func(name string) bool { return strings.EqualFold(name, field.Name) })
			if !mirrored && !slices.Contains(pair.derived, field.Name) {
				t.Errorf("%s.%s has no place in %s", pair.state.Name(), field.Name, pair.mirror.Name())
			}
		}
	}
}
