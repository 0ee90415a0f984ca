package session

import (
	"bytes"
	"fmt"
	"os"
	"reflect"
	"slices"
	"strings"
	"testing"
)

func TestTermsThatCannotKeepTheirPromise(t *testing.T) {
	for want, terms := range map[string]Terms{
		`promise of reveal "host"`:  {Engine: Tables, Reveal: RevealHost},
		`promise of reveal "count"`: {Engine: Tables, Reveal: RevealCount},
		"takes one rule":            {Rules: twoRules, Reveal: RevealCount},
		`"count" takes two parties`: {Parties: 3, Reveal: RevealCount},
		"to share columns":          {Share: []string{"a"}, Reveal: RevealHost},
		"shared twice":              {Share: []string{"a", "a"}},
		"only to the tables engine": {Engine: DH, Bits: 32},
		"8 to 128 bits":             {Bits: 4},
		"2 to 10 parties":           {Parties: 11},
		`unknown engine "\x1b"`:     {Engine: "\x1b"},
		`"order" takes two parties`: {Ask: AskOrder, Parties: 3},
		"of one type":               {Ask: AskOrder, Type: Auto},
		"compared as text":          {Ask: AskSecret, Type: Int},
		"not to comparing a value":  {Ask: AskEqual, Reveal: RevealHost},
	} {
		_, err := terms.Complete()
		wantError(t, err, CodeTerms, want)
	}
}

func TestSavedTerms(t *testing.T) {
	for name, terms := range map[string]Terms{
		"terms-v1-match.json":   {Rules: rules("ssn:ssn", "first:name:swap+last:name:swap+born:date"), Bits: 32, Parties: 3, Share: []string{"ward"}},
		"terms-v1-compare.json": {Ask: AskOrder},
	} {
		golden := readFile("testdata/" + name)
		if saved := must(terms.Save()); !bytes.Equal(saved, golden) {
			t.Errorf("%s is now saved as\n%s", name, saved)
		}
		windows := append([]byte("\ufeff"), bytes.ReplaceAll(golden, []byte("\n"), []byte("\r\n"))...)
		if loaded, err := LoadTerms(windows); err != nil || !reflect.DeepEqual(loaded, must(terms.Complete())) {
			t.Errorf("%s loads as %+v, %v", name, loaded, err)
		}
		for want, data := range map[string][]byte{
			"not a whole":      golden[:len(golden)/2],
			"format version 2": bytes.Replace(golden, []byte(`"version": 1`), []byte(`"version": 2`), 1),
			"damaged":          bytes.Replace(golden, []byte(`"parties"`), []byte(`"partys"`), 1),
		} {
			_, err := LoadTerms(data)
			wantError(t, err, CodeTerms, want)
		}
	}
}

func FuzzLoadTerms(f *testing.F) {
	f.Add(readFile("testdata/terms-v1-match.json"))
	f.Add(readFile("testdata/terms-v1-compare.json"))
	f.Fuzz(func(t *testing.T, data []byte) {
		if terms, err := LoadTerms(data); err == nil {
			saved := must(terms.Save())
			if again := must(must(LoadTerms(saved)).Save()); !bytes.Equal(again, saved) {
				t.Errorf("%s became %s", saved, again)
			}
		}
	})
}

// The manual's table is the consent text itself. Each row gives what differs from its base row.
func TestSecurityManualIsTheConsentText(t *testing.T) {
	list, equal := Terms{}, Terms{Ask: AskEqual}
	var out strings.Builder
	out.WriteString("| Terms | The host | A guest | Hidden, and limits |\n|---|---|---|---|\n")
	for _, row := range []struct {
		name  string
		terms Terms
		base  *Terms
	}{
		{"**Lists**: `dh`, reveal `both`", list, nil},
		{"reveal `host`", Terms{Reveal: RevealHost}, &list},
		{"reveal `host`, several rules", Terms{Reveal: RevealHost, Rules: twoRules}, &list},
		{"reveal `count`", Terms{Reveal: RevealCount}, &list},
		{"shared column", Terms{Share: []string{"ward"}}, &list},
		{"3 to 10 parties", Terms{Parties: 4}, &list},
		{"`tables`, either walk", Terms{Engine: Tables}, &list},
		{"`tables`, 32 bits", Terms{Bits: 32}, &Terms{Engine: Tables}},
		{"`tables`, 3 to 10 parties", Terms{Engine: Tables, Parties: 4}, &Terms{Parties: 4}},
		{"**Values**: `equal`", equal, nil},
		{"`equal`, 4 parties", Terms{Ask: AskEqual, Parties: 4}, &equal},
		{"`order`", Terms{Ask: AskOrder}, &equal},
		{"`secret`", Terms{Ask: AskSecret}, &equal},
	} {
		cells := map[Subject][]string{}
		for _, d := range row.terms.Disclosure() {
			if row.base == nil || !slices.Contains(row.base.Disclosure(), d) {
				cells[d.About] = append(cells[d.About], d.Text)
			}
		}
		fmt.Fprintf(&out, "| %s | %s | %s | %s |\n", row.name, strings.Join(cells[AboutHost], " "), strings.Join(cells[AboutGuest], " "),
			strings.Join(append(cells[AboutOthers], cells[AboutWarning]...), " "))
	}

	const path, marker = "../../docs/security.md", "<!-- go test ./pkg/session -run Manual -update -->\n\n"
	before, rest, _ := strings.Cut(string(readFile(path)), marker)
	old, after, _ := strings.Cut(rest, "\n\n")
	if *update {
		if err := os.WriteFile(path, []byte(before+marker+out.String()+"\n"+after), 0o644); err != nil {
			t.Fatal(err)
		}
	} else if old+"\n" != out.String() {
		t.Errorf("%s differs from the consent text; run this test with -update", path)
	}
}
