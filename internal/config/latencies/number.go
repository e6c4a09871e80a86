package latencies

import (
	"fmt"
	"math"
	"regexp"
	"strconv"
	"strings"
	"time"
)

var (
	milliseconds = regexp.MustCompile(`(?i)^([-+−]?)((?:\d+[.,]?\d*|[.,]\d+)(?:e[-+]?\d+)?)[\s\p{Zs}]*(?:ms)?$`)
	thousands    = regexp.MustCompile(`^[1-9]\d{0,2},\d{3}(\D|$)`)
)

func isBlank(text string) bool { return text == "" || text == "-" || text == "–" || text == "—" }

func isNumber(text string) bool { return milliseconds.MatchString(text) }

func parseMilliseconds(text string) (time.Duration, error) {
	parts := milliseconds.FindStringSubmatch(text)
	if parts == nil {
		return 0, fmt.Errorf("%.40q is no number of milliseconds; write one such as 12.5", text)
	}
	value, err := strconv.ParseFloat(strings.Replace(parts[2], ",", ".", 1), 64)
	switch sign := parts[1]; {
	case sign != "" && sign != "+" && value > 0:
		return 0, fmt.Errorf("%.40q is negative; write 0 or more", text)
	case err != nil || value > float64(time.Hour.Milliseconds()):
		return 0, fmt.Errorf("%.40q is more than an hour; the numbers are milliseconds", text)
	}
	return time.Duration(math.Round(value*1000)) * time.Microsecond, nil
}

// checkDecimalMarks refuses a file in which a comma or a point may stand for thousands.
func checkDecimalMarks(entries []entry, separator rune) *lineError {
	var point, comma *cell
	// Spreadsheets write semicolons where the comma is the decimal mark.
	commaIsDecimal := separator == ';'
	for i := range entries {
		switch value := &entries[i].value; {
		case !isNumber(value.text):
		case strings.Contains(value.text, "."):
			point = value
		case strings.Contains(value.text, ","):
			comma = value
			commaIsDecimal = commaIsDecimal || !thousands.MatchString(value.text)
		}
	}
	switch {
	case comma != nil && point != nil:
		return errorAt(comma.line, "%.40q has a comma, and %.40q on line %d a point; use one decimal mark, and none for thousands", comma.text, point.text, point.line)
	case comma != nil && !commaIsDecimal:
		return errorAt(comma.line, "the comma in %.40q may mark decimals or thousands; write a decimal point, and no mark for thousands", comma.text)
	}
	return nil
}
