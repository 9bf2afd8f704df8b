package main

import (
	"encoding/json"
	"flag"
	"os"
	"path/filepath"
	"reflect"
	"strings"

	"github.com/google/jsonschema-go/jsonschema"
	. "github.com/onsi/ginkgo/v2"
	. "github.com/onsi/gomega"

	"github.com/atnconform/atnconform/harness/analysis"
	"github.com/atnconform/atnconform/harness/interop"
	"github.com/atnconform/atnconform/harness/study"
	"github.com/atnconform/atnconform/harness/verdict"
	"github.com/atnconform/atnconform/reports"
)

const schemaFile = "../../docs/report.schema.json"

var updateSchema = flag.Bool("update-schema", false, "write docs/report.schema.json from the result types")

// resultKinds are the types that are written as report.json. A study has no "kind" key.
var resultKinds = []struct {
	name, command string
	result        reflect.Type
}{
	{"run", "run", reflect.TypeFor[verdict.Campaign]()},
	{"analyze", "analyze", reflect.TypeFor[analysis.Result]()},
	{"interop", "interop", reflect.TypeFor[interop.Result]()},
	{"estimators", "study estimators", reflect.TypeFor[study.Estimators]()},
	{"retransmission", "study retransmission", reflect.TypeFor[study.Retransmission]()},
}

func deriveSchema() []byte {
	GinkgoHelper()
	root := &jsonschema.Schema{
		Schema: "https://json-schema.org/draft/2020-12/schema",
		Title:  "atnconform's report.json",
		Description: "Keys may be added without a new schema number, so ignore those that you do not know. " +
			"Keys that end in _s are seconds on the stack's clock. Frames are numbered from 1.",
		Defs: map[string]*jsonschema.Schema{
			"verdict": {
				Description: `"deviation" is a "should" that was not followed; "inconclusive" is never a pass.`,
				Enum:        []any{verdict.Pass, verdict.Fail, verdict.Deviation, verdict.Inconclusive, verdict.NotApplicable},
			},
		},
	}
	options := &jsonschema.ForOptions{TypeSchemas: map[reflect.Type]*jsonschema.Schema{
		reflect.TypeFor[verdict.Verdict](): {Ref: "#/$defs/verdict"},
		reflect.TypeFor[verdict.Level]():   {Enum: []any{verdict.Shall, verdict.Should}},
	}}
	for _, kind := range resultKinds {
		schema, err := jsonschema.ForType(kind.result, options)
		Expect(err).NotTo(HaveOccurred())
		allowFurtherKeys(schema)
		schema.Description = "Written by atnconform " + kind.command + "."
		schema.Properties["schema"].Enum = []any{verdict.Schema}
		if key, named := schema.Properties["kind"]; named {
			key.Enum = []any{kind.name}
		}
		root.Defs[kind.name] = schema
		root.OneOf = append(root.OneOf, &jsonschema.Schema{Ref: "#/$defs/" + kind.name})
	}
	text, err := json.MarshalIndent(root, "", " ")
	Expect(err).NotTo(HaveOccurred())
	return append(text, '\n')
}

func allowFurtherKeys(s *jsonschema.Schema) {
	if s.Items != nil {
		allowFurtherKeys(s.Items)
	}
	for _, property := range s.Properties {
		s.AdditionalProperties = nil
		allowFurtherKeys(property)
	}
}

var _ = Describe("the JSON Schema of report.json", Ordered, ContinueOnFailure, func() {
	var published []byte
	BeforeAll(func() {
		if *updateSchema {
			Expect(os.WriteFile(schemaFile, deriveSchema(), 0o666)).To(Succeed())
		}
		var err error
		published, err = os.ReadFile(schemaFile)
		Expect(err).NotTo(HaveOccurred())
	})

	validate := func(report string) error {
		GinkgoHelper()
		var schema jsonschema.Schema
		Expect(json.Unmarshal(published, &schema)).To(Succeed())
		resolved, err := schema.Resolve(nil)
		Expect(err).NotTo(HaveOccurred())
		var instance map[string]any
		Expect(json.Unmarshal([]byte(report), &instance)).To(Succeed())
		return resolved.Validate(instance)
	}
	reportOf := func(command string) string {
		GinkgoHelper()
		dir := GinkgoT().TempDir()
		got := atnconform(append(strings.Fields(command), "--out", dir)...)
		report, err := os.ReadFile(filepath.Join(dir, reports.JSONFile))
		Expect(err).NotTo(HaveOccurred(), got.stderr)
		return string(report)
	}
	const smallInterop = "interop --iut reference --iut reference --netem vdl2"

	It("describes the result types as they are", func() {
		Expect(published).To(MatchJSON(deriveSchema()), "run: go test ./cmd/atnconform -update-schema")
	})

	DescribeTable("takes what each command writes",
		func(command string) { Expect(validate(reportOf(command))).To(Succeed()) },
		EntryDescription("%s"),
		Entry(nil, "run --iut reference:no-karn"),
		Entry(nil, "run --clause 5.5.2.6.4.1/1 --netem vdl2"),
		Entry(nil, smallInterop),
		Entry(nil, "study estimators --netem vdl2 --packets 100 --seeds 1"),
		Entry(nil, "study retransmission --letters 200 --seeds 2"),
	)

	It("takes what analyze writes", func() {
		GinkgoT().Chdir(GinkgoT().TempDir())
		atnconform("run", "--iut", "reference:no-backoff", "--clause", "5.5.2.6.4.1", "--out", ".")
		Expect(validate(reportOf("analyze " + captureFile))).To(Succeed())
	})

	It("takes a further key, but not a wrong or a missing one", func() {
		report := reportOf(smallInterop)
		Expect(validate(strings.ReplaceAll(report, `"verdict":`, `"remark": 1, "verdict":`))).To(Succeed())
		for old, wrong := range map[string]string{
			`"verdict": "`: `"verdict": "un`, `"schema": 1`: `"schema": 2`, `"kind": "interop"`: `"kind": "run"`, `"initiator":`: `"caller":`,
		} {
			Expect(validate(strings.ReplaceAll(report, old, wrong))).NotTo(Succeed(), wrong)
		}
	})
})
