package report_test

import (
	"encoding/json"
	"fmt"
	"log"

	"github.com/pcmtnet/pcmtnet/report"
)

func Example() {
	// A part of what `pcmtnet run --json` prints.
	const printed = `{"passed": true, "phases": [{"name": "attack", "blocks": 1, "light": {"accepted": 33, "rejected": 67, "fooled": 33}}]}`
	var r report.Report
	if err := json.Unmarshal([]byte(printed), &r); err != nil {
		log.Fatal(err)
	}
	light := r.Phases[0].Light
	fmt.Printf("%d of %d were fooled\n", light.Fooled, light.Verdicts())
	// Output: 33 of 100 were fooled
}
