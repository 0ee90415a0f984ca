//go:build js

package bridge

import (
	"encoding/json"
	"errors"

	"github.com/blindmatch/blindmatch/pkg/records"
)

// An Error gives the page a code from js/src/errors.ts.
type Error struct {
	Code  string
	Party *int
	Err   error
}

func (e *Error) Error() string { return e.Err.Error() }
func (e *Error) Unwrap() error { return e.Err }

// failure is the message that ends a call with err.
func failure(call int, err error) map[string]any {
	message := map[string]any{"type": "fail", "call": call, "code": "internal", "message": err.Error()}
	if problem, ok := errors.AsType[*records.Error](err); ok {
		message["code"] = recordsCode(problem.Kind)
		if problem.Option != "" {
			message["remedy"] = remedy(problem)
		}
	}
	if known, ok := errors.AsType[*Error](err); ok {
		message["code"] = known.Code
		if known.Party != nil {
			message["party"] = *known.Party
		}
	}
	return message
}

func recordsCode(kind records.Kind) string {
	switch kind {
	case records.KindRule:
		return "terms"
	case records.KindMissing, records.KindMapping, records.KindQuestion, records.KindValue:
		return "input"
	}
	return "file"
}

func remedy(problem *records.Error) string {
	option := problem.Option
	switch option {
	case "dateOrder", "decimalMark":
		option = "answers"
	case "noHeader":
		option = "header"
	}
	encoded, _ := json.Marshal(struct { // strings always encode
		Option  string   `json:"option"`
		Choices []string `json:"choices"`
		Field   string   `json:"field,omitempty"`
		Column  string   `json:"column,omitempty"`
	}{option, append([]string{}, problem.Choices...), problem.Field, problem.Column})
	return string(encoded)
}
