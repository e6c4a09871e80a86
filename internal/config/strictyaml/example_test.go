package strictyaml_test

import (
	"fmt"
	"time"

	"github.com/pcmtnet/pcmtnet/internal/config/strictyaml"
)

type cache struct {
	MaxSize int           `unit:"size" default:"1MB" max:"1GiB"`
	Refresh time.Duration `default:"10s"`
	Expiry  time.Duration `is:"required"`
}

func (c cache) Check(at strictyaml.Scope) {
	if c.Expiry < c.Refresh {
		at.At("expiry").Errorf("is shorter than refresh")
	}
}

func Example() {
	for _, text := range []string{"expiry: 2 min", "expiry: 1s", "expiry: 5\nmaxsize: 2MB"} {
		var c cache
		doc, err := strictyaml.Parse("cache.yaml", []byte(text), ".", nil)
		if err == nil {
			err = doc.Decode(&c)
		}
		if err != nil {
			fmt.Println(err)
			continue
		}
		fmt.Printf("%s\n", strictyaml.MarshalJSON(c))
	}
	// Output:
	// {"max_size":"1 MB","refresh":"10s","expiry":"2m"}
	// cache.yaml:1:1: expiry: is shorter than refresh
	// cache.yaml:1:1: expiry: "5" has no unit; write 5s or 5ms
	// cache.yaml:2:1: unknown key "maxsize"; did you mean "max_size"?
}
