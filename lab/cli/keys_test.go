package cli

import (
	"encoding/json"
	"strings"
	"testing"
)

func TestKeysExplainsOneKeyOrSection(t *testing.T) {
	for line, want := range map[string]string{
		"keys nodes.full":     "nodes.full: 1 to 10_000; default 3\n    Full nodes, which decode.\n",
		"keys Nodes":          "nodes: section\n",
		"keys withhold":       "phases.attacks.withhold: section\n",
		"keys withhold.spare": "phases.attacks.withhold.spare: 0 to 200_000_000\n",
		"keys round_trip":     "network.regions.round_trip: true or false\n",
	} {
		status, stdout, stderr := runLine(t, line)
		if status != 0 || !strings.HasPrefix(stdout, want) || strings.Contains(stdout, "sybils") {
			t.Errorf("%s: status %d, want %q at the start of\n%s%s", line, status, want, stdout, stderr)
		}
	}
}

func TestKeysSuggestsWhatWasMeant(t *testing.T) {
	for line, want := range map[string]string{
		"keys samplng":       `did you mean "sampling"?`,
		"keys nodes.ligth":   `did you mean "nodes.light"?`,
		"keys qqqqqqqqqqqqq": "'pcmtnet keys' lists them all",
	} {
		if status, _, stderr := runLine(t, line); status != 2 || !strings.Contains(stderr, want) {
			t.Errorf("%s: status %d, want %q in\n%s", line, status, want, stderr)
		}
	}
}

// The manual leaves the list of keys to this command.
func TestKeysExplainsEveryKeyOfTheSchema(t *testing.T) {
	_, printed, _ := runLine(t, "keys")
	_, text, _ := runLine(t, "schema")
	var schema any
	if err := json.Unmarshal([]byte(text), &schema); err != nil {
		t.Fatal(err)
	}
	oneLine := strings.Join(strings.Fields(printed), " ")
	described := map[[2]string]bool{}
	collectDescriptions(schema, described)
	if len(described) < 200 {
		t.Fatalf("the schema describes only %d keys", len(described))
	}
	// These are the forms of a bound, which --help explains once, and a line for editors.
	delete(described, [2]string{"min", "The least that passes."})
	delete(described, [2]string{"max", "The most that passes."})
	delete(described, [2]string{"predicted", "The figure agrees with the prediction."})
	delete(described, [2]string{"$schema", "Where an editor finds this schema."})
	for key := range described {
		name, description := key[0], key[1]
		listed := strings.Contains("\n"+printed, "\n"+name+": ") || strings.Contains(printed, "."+name+": ")
		if !listed || !strings.Contains(oneLine, description) {
			t.Errorf("pcmtnet keys lacks %s: %s", name, description)
		}
	}
}

// collectDescriptions notes the name and description of every property in a schema.
func collectDescriptions(schema any, found map[[2]string]bool) {
	switch schema := schema.(type) {
	case []any:
		for _, item := range schema {
			collectDescriptions(item, found)
		}
	case map[string]any:
		properties, _ := schema["properties"].(map[string]any)
		for name, property := range properties {
			fields, _ := property.(map[string]any)
			if description, ok := fields["description"].(string); ok {
				found[[2]string{name, description}] = true
			}
		}
		for _, value := range schema {
			collectDescriptions(value, found)
		}
	}
}
