package records

import (
	"cmp"
	"crypto/sha256"
	"fmt"
	"strings"
	"testing"
	"time"
)

// Values that agree have the canonical form on the left. These forms are part of
// the protocol: changing one makes old and new versions miss each other.
func TestCanonicalForms(t *testing.T) {
	for field, forms := range map[Field]map[string][]string{
		{Type: TypeText}: {
			"café au lait": {" CAFÉ  au\tlait ", "cafe\u0301 au\u00a0lait", "\ufeffcafé au lait\u200b"},
			"strasse 1.0":  {"Straße 1.0", "STRASSE １.0"}, "007": {"007", `="007"`}, "οδοσ": {"ΟΔΟΣ", "οδος"},
		},
		{Type: TypeExact}: {"aB 1": {" aB 1 "}},
		{Type: TypeName}: {
			"josenunez": {"José Núñez", "JOSE\u0301 NUN\u0303EZ", "Núñez, José", "jose-nunez"},
			"obrien":    {"O'Brien", "O’BRIEN", "o brien"}, "smithjr": {"Smith, Jr.", "Smith Jr"},
			"lukaszsoren": {"Łukasz Søren"}, "isik": {"IŞIK", "Işık", "İşik"}, "null": {"Null"}, "nat": {"Nat"}, "किम": {"किम"}, "王伟": {"王 伟"},
		},
		{Type: TypeName, Form: FormSwap}:    {"annmaryorr": {"Mary-Ann Orr", "Orr, Mary Ann", "ORR MARY ANN"}},
		{Type: TypeName, Form: FormInitial}: {"e": {"Élise", "E."}},
		{Type: TypeAddress}:                 {"12nhighst": {"12 North High Street", "12 N. High St."}, "1 23highst": {"1/23 High St"}},
		{Type: TypeID}: {
			"123": {"000123", "123", "123.0", "'0123", "1.23E+2", "١٢٣"}, "ab12": {"AB-12", "ab 12"}, "1-23": {"1-23"}, "12-3": {"12/3"},
			"9434765919": {"943 476 5919", "9,434,765,919"}, "123456789012": {"1.23456789012E+11"}, "12e45": {"12E45"}, "0": {"0", "000"},
			"-5": {"-5"}, "1234": {"1,234"}, "a+b": {"A+B"},
		},
		{Type: TypeSSN}:      {"12345678": {"012-34-5678", "12345678", "012 34 5678", "012–34–5678", "12345678.0"}, "5304218": {"5304218"}, "123456789": {"123-45-6789"}},
		{Type: TypeEmail}:    {"a.b+c@example.org": {"A.B+c@Example.ORG ", "mailto:a.b+c@example.org", "Ada <a.b+c@example.org>"}},
		{Type: TypePostcode}: {"2139": {"02139", "2139", "02139-4307", "021394307", "2139.0"}, "sw1a1aa": {"SW1A 1AA", "sw1a1aa"}, "1000001": {"100-0001"}},
		{Type: TypePhone}: {
			"6175550100": {"(617) 555-0100", "+1 617 555 0100", "16175550100", "617.555.0100 x12", "001 617 555 0100", "tel: 617-555-0100"},
			"2079460958": {"+44 (0)20 7946 0958", "020 7946 0958", "2079460958", "442079460958", "0044 20 7946 0958", "011 44 20 7946 0958"},
			"612345678":  {"+33 6 12 34 56 78", "06 12 34 56 78", "33612345678"}, "871234567": {"+353 87 123 4567", "087 123 4567"},
			"5112345678": {"+49 151 12345678", "0151 12345678", "4915112345678"}, "31912345678": {"+55 31 91234-5678", "(31) 91234-5678"},
		},
		{Type: TypeNumber}: {"1250.5": {"1,250.50", "1.250,5", "$1 250.5", "1.2505e3", "+01250.5"}, "-7": {"-7.0", "(7)", "7-", "−7"}, "0": {"-0.00"}},
		{Type: TypeDate}: {
			"19850327": {"1985-03-27", "1985/3/27", "19850327", "19850327.0", "27/03/1985", "3/27/1985", "27.3.1985", "27 March 1985", "Mar 27th, 1985",
				"27-MAR-85", "27MAR1985:00:00:00", "Wed, 27 Mar 1985", "27. März 1985", "1985年3月27日", "31133", "31133.75",
				"1985-03-27T23:10:00+02:00", "3/27/1985 12:00:00 AM", "19850327101500"},
			"19000228": {"59"}, "19000301": {"61"}, "20000229": {"2000-02-29"}, "19450493": {"19450493"},
		},
		{Type: TypeDate, Form: FormSwap}: {"19840309": {"1984-03-09", "1984-09-03"}, "19840327": {"1984-27-03"}},
		{Type: TypeDate, Form: FormYear}: {"19840000": {"1984-03-09"}},
		{Type: TypeDate, Form: FormDay}:  {"00000309": {"1948-09-03"}},
	} {
		for want, values := range forms {
			for _, value := range values {
				if got, v := normalise(nil, unwrap(value), field.Type, field.Form, &style{year: 2026}); v != usable || string(got) != want {
					t.Errorf("%s %q: got %q (%s), want %q", field, value, got, causes[v], want)
				}
			}
		}
	}
}

func TestValuesWithoutAKey(t *testing.T) {
	check := func(typ Type, want verdict, values ...string) {
		t.Helper()
		for _, value := range values {
			if got, v := normalise(nil, unwrap(value), typ, "", &style{year: 2026}); v != want {
				t.Errorf("%s %q: got %q and verdict %d, want %d", typ, value, got, v, want)
			}
		}
	}
	for _, typ := range Types() {
		check(typ, blank, "", " ", "NULL", "null", "N/A", "n.a.", "NA", "NaN", "None", "#N/A", "#REF!", "#DIV/0!", "-", "—", "?", `\N`, "(blank)", "Unknown", "not provided", "XXX-XX-XXXX")
		check(typ, lostDigits, "1.23457E+11", "1,23457E+11", "1.23456789012345E+17")
		check(typ, garbled, "Jos\ufffd")
	}
	check(TypeSSN, blank, "000-00-0000", "999-99-9999", "0")
	check(TypeID, blank, "000-00-0000", "000000000", "999999999")
	check(TypePhone, blank, "000-000-0000", "(999) 999-9999")
	check(TypePostcode, blank, "00000", "99999")
	check(TypeEmail, blank, "none@example.org", "noemail@example.org")
	check(TypeDate, blank, "0000-00-00", "00/00/0000", "00000000", "1900-01-01", "1/1/1900", "9999-12-31", "0001-01-01", "0")
	check(TypeDate, notDate, "1990-02-30", "29/02/1900", "31/31/1990", "soon", "March 1990", "12:30:45", "1-2-3", "1985-03-27 or so", "123456")
	check(TypeSSN, notSSN, "XXX-XX-1234", "***-**-1234", "1234")
	check(TypeEmail, notEmail, "ada", "a@", "a@example.org; b@example.org")
	check(TypePhone, notPhone, "123", "ask Ada")
	check(TypeNumber, notNumber, "1,2,3", "12 kg", "1e", "--1", "1 2")
}

// listOf returns the keys of a one-column file.
func listOf(t *testing.T, field string, values ...string) []Key {
	t.Helper()
	name, _, _ := strings.Cut(field, ":")
	return keysOf(t, bind(t, open(t, name+"\n"+strings.Join(values, "\n"), Options{Delimiter: "none"}), field))
}

// Some values can be read only in the light of their column.
func TestColumnSettlesItsValues(t *testing.T) {
	next := fmt.Sprint(time.Now().Year() + 1 - 100)
	for _, c := range []struct {
		field, same string // what the first value equals; "" if it has no key
		values      []string
	}{
		{"dob", "1990-02-01", []string{"01/02/1990", "13/02/1990"}},
		{"dob", "1990-01-02", []string{"01/02/1990", "02/13/1990"}},
		{"dob", "1990-01-02", append(strings.Fields(strings.Repeat("01/02/1990 ", 5000)), "02/13/1990")},
		{"dob", "1990-02-01", []string{"1021990", "13021990", "25121975"}},
		{"dob", "1990-01-02", []string{"01021990", "12251975"}},
		{"DOB (mm/dd/yyyy)", "1990-01-02", []string{"01/02/1990"}},
		{"dob", next + "-03-27", []string{"27/03/" + next[2:]}},
		{"dob", "1924-08-21", []string{"9000", "31133"}},
		{"dob", "", []string{"1985", "1990"}},
		{"zip", "02139", []string{"21394307", "100011234"}},
		{"cost:number", "1250", []string{"1,250", "3.5"}},
		{"cost:number", "1.25", []string{"1,250", "3,5"}},
		{"ssn", "111111111", []string{"111-11-1111", "900-11-2233"}},
		{"ssn", "", strings.Fields(strings.Repeat("123-45-6789 ", 4) + "900-11-2233")},
		{"mrn", "", strings.Fields("0 0 0 0 811 812 813 814")},
		{"sex:id", "0", strings.Fields("0 0 0 0 1 1 1 1")},
	} {
		var want Key
		if c.same != "" {
			want = listOf(t, c.field, c.same)[0]
		}
		if got := listOf(t, c.field, c.values...)[0]; got != want || c.same != "" && got == (Key{}) {
			t.Errorf("%s: %q before %q is not %q", c.field, c.values[0], c.values[len(c.values)-1], c.same)
		}
	}
}

func TestGuessedTypes(t *testing.T) {
	for text, want := range map[string]Type{
		"Pt First Name\nAda": TypeName, "mother_name\nAda": TypeName, "SSN #\n12345678": TypeSSN, "x\n900-11-2233": TypeSSN,
		"x\na@example.org": TypeEmail, "email\n9f86d081884c7d65": TypeID, "x\n(617) 555-0100": TypePhone, "x\n27/03/1985": TypeDate,
		"visitDate\n31133": TypeDate, "x\n31133": TypeID, "order_no\n20240101": TypeID, "x\n00123": TypeID, "x\n12.50": TypeNumber,
		"x\n1.23457E+11": TypeID, "ZIP Code\n2139": TypePostcode, "x\nred": TypeText, "username\nada.orr": TypeText, "ssn\nAB123456C": TypeID,
	} {
		if got := open(t, text, Options{HeaderRow: 1}).Columns()[0].Type; got != want {
			t.Errorf("%q: guessed %s, want %s", text, got, want)
		}
	}
}

func TestKeyFormat(t *testing.T) {
	keys := keysOf(t, bind(t, open(t, "first,last\nab,c\na,bc\nC,AB\nab,\n"), "first+last"))
	if want := sha256.Sum256([]byte("\x02ab\x01c")); keys[0] != Key(want[:]) {
		t.Errorf("the key is %x, want %x", keys[0], want[:16])
	}
	if keys[0] == keys[1] || keys[0] == keys[2] || keys[3] != (Key{}) {
		t.Errorf("ab+c, a+bc, c+ab and a blank gave %x", keys)
	}
}

func TestParseNumber(t *testing.T) {
	for text, want := range map[string]string{
		"1,250.50": "1250.5", "1.250,50": "1250.5", "1,000,000": "1000000", "12,34,567": "1234567", "1'250": "1250", "$85,000": "85000",
		"-€3,5": "-3.5", "3.141": "3.141", "0,125": "0.125", ".5": "0.5", "1e-3": "0.001", "1e18": "1000000000000000000", "-0": "0",
		"-9223372036854775808": "-9223372036854775808", "0.1000000000000000000001": "0.1000000000000000000001",
		"1,250": "question", "": "value", ".": "value", "1,25.0": "value", "0x10": "value", "NaN": "value", "1e999": "value", "1.23457E+11": "value", "5%": "value",
	} {
		n, err := ParseNumber(text, "")
		if got := cmp.Or(kindOf(err), n.String()); got != want {
			t.Errorf("%q: got %s, want %s", text, got, want)
		}
	}
	for mark, want := range map[string]string{".": "1250", ",": "1.25"} {
		if n, err := ParseNumber("1,250", mark); err != nil || n.String() != want {
			t.Errorf("mark %s: got %v, %v", mark, n, err)
		}
	}
}

func TestParseDate(t *testing.T) {
	for text, want := range map[string]string{
		"2024-02-01": "2024-02-01", "1 Feb 2024": "2024-02-01", "20240201": "2024-02-01", "13/02/2024": "2024-02-13", "02/13/2024": "2024-02-13",
		"02/02/2024": "2024-02-02", "1900-01-01": "1900-01-01", "2024-02-01T00:00:00": "2024-02-01",
		"01/02/2024": "question", "13/02/24": "question", "2024-02-30": "value", "2024-13-02": "value", "45000": "value", "2024-02-01 10:00": "value", "": "value",
	} {
		d, err := ParseDate(text)
		if got := cmp.Or(kindOf(err), d.Format(time.DateOnly)); got != want {
			t.Errorf("%q: got %s, want %s", text, got, want)
		}
	}
}
