// Renders templates with Go's own text/template. It reads {data, templates} and prints each output, or null.
package main

import (
	"encoding/json"
	"os"
	"strings"
	"text/template"
)

// Whole numbers become ints, as they would be in a Go program's own data.
func withInts(value any) any {
	switch v := value.(type) {
	case float64:
		if v == float64(int(v)) {
			return int(v)
		}
	case []any:
		for i := range v {
			v[i] = withInts(v[i])
		}
	case map[string]any:
		for key := range v {
			v[key] = withInts(v[key])
		}
	}
	return value
}

func main() {
	var input struct {
		Data      any
		Templates []string
	}
	if err := json.NewDecoder(os.Stdin).Decode(&input); err != nil {
		panic(err)
	}
	data := withInts(input.Data)
	outputs := make([]any, len(input.Templates))
	for i, source := range input.Templates {
		var output strings.Builder
		if parsed, err := template.New("").Parse(source); err == nil && parsed.Execute(&output, data) == nil {
			outputs[i] = output.String()
		}
	}
	json.NewEncoder(os.Stdout).Encode(outputs)
}
