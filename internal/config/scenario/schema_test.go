package scenario

import (
	"bytes"
	"encoding/json"
	"path/filepath"
	"regexp"
	"testing"

	"github.com/santhosh-tekuri/jsonschema/v6"
	"go.yaml.in/yaml/v4"
)

// validate checks a file as an editor would: with the types that YAML guesses.
func validate(t *testing.T, schema *jsonschema.Schema, text string) error {
	t.Helper()
	var guessed any
	if err := yaml.Unmarshal([]byte(text), &guessed); err != nil {
		t.Fatal(err)
	}
	data, err := json.Marshal(guessed)
	if err != nil {
		t.Fatal(err)
	}
	instance, err := jsonschema.UnmarshalJSON(bytes.NewReader(data))
	if err != nil {
		t.Fatal(err)
	}
	return schema.Validate(instance)
}

func TestSchemaAgreesWithTheReader(t *testing.T) {
	schema, err := jsonschema.NewCompiler().Compile("../../../scenarios/schema.json")
	if err != nil {
		t.Fatal(err)
	}
	good := []string{
		clean, settable, everything(t), shouted,
		onePhase + "name: 2026\ntree: {auto: false, k: '1_024', scheme: {rs2d: {}}}\npayload: {random: 2 mb}\n$schema: x",
	}
	for _, block := range regexp.MustCompile("(?s)```yaml\n(.*?)```").FindAllStringSubmatch(readFile(t, "../../../docs/scenarios.md"), -1) {
		good = append(good, block[1])
	}
	builtIn, _ := filepath.Glob("../../../scenarios/*.yaml") // the pattern is well formed
	for _, path := range builtIn {
		good = append(good, readFile(t, path))
	}
	for _, text := range good {
		written, err := mustParse(t, text).Marshal()
		if err != nil {
			t.Fatal(err)
		}
		for _, text := range []string{text, string(written)} {
			if err := validate(t, schema, text); err != nil {
				t.Errorf("%v in\n%s", err, text)
			}
		}
	}
	for _, text := range []string{
		"name: a", "phases: []", onePhase + "colour: red", onePhase + "tree: {scheme: mine}", onePhase + "sampling: {strategy: mine}", onePhase + "nodes: {lite: 1}", onePhase + "nodes: {full: 0}",
		onePhase + "nodes: {light: many}", onePhase + "timing: {block_time: 5}", onePhase + "network: {up: 100}",
		onePhase + "sampling: {count: 1, confidence: 0.5}", onePhase + "tree: {auto: true, k: 4}",
		"phases: [{attacks: [{withhold: {patern: all}}]}]", "phases: [{attacks: [{withhold: {pattern: none}}]}]",
		"phases: [{attacks: [delay]}]", "phases: [{attacks: [{flood: {}, miscode: {}}]}]", "phases: [{events: [{eclipse: {full: 1}}]}]",
		"phases: [{share: 0.5, attacks: [flood], expect: {honest: {peers_dropped: 0}}}]",
		"phases: [{expect: {fooled: predicted}}]", "phases: [{expect: {detection_rate: 99}}]", "phases: [{expect: {fooled: {mix: 1}}}]",
	} {
		refusal(t, text)
		if validate(t, schema, text) == nil {
			t.Errorf("the schema takes %s", text)
		}
	}
}
