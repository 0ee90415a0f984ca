package records

import (
	"cmp"
	"slices"
	"strings"
	"unicode/utf8"
)

// Type says how a field's values are normalised before they are compared.
type Type string

// The field types. docs/rules.md says what each one ignores.
const (
	TypeText     Type = "text"
	TypeName     Type = "name"
	TypeID       Type = "id"
	TypeSSN      Type = "ssn"
	TypeDate     Type = "date"
	TypeEmail    Type = "email"
	TypePhone    Type = "phone"
	TypePostcode Type = "postcode"
	TypeNumber   Type = "number"
	TypeAddress  Type = "address"
	TypeExact    Type = "exact"
)

// Types lists the field types.
func Types() []Type {
	return []Type{TypeText, TypeName, TypeID, TypeSSN, TypeDate, TypeEmail, TypePhone,
		TypePostcode, TypeNumber, TypeAddress, TypeExact}
}

func (t Type) valid() bool { return slices.Contains(Types(), t) }

func typeNames() []string {
	var names []string
	for _, t := range Types() {
		names = append(names, string(t))
	}
	return names
}

// Form loosens a field, so that it agrees despite a common mistake.
type Form string

// The forms. The empty Form compares the whole value.
const (
	// FormSwap lets a date's day and month change places. Two names of a rule
	// that have it may change places; if only one has it, its words may.
	FormSwap Form = "swap"
	// FormInitial compares only the first letter of a name.
	FormInitial Form = "initial"
	// FormYear compares only the year of a date.
	FormYear Form = "year"
	// FormDay compares only the day and month of a date, in either order.
	FormDay Form = "day"
)

func (f Form) suits(t Type) bool {
	return f == "" || t == TypeName && (f == FormSwap || f == FormInitial) ||
		t == TypeDate && (f == FormSwap || f == FormYear || f == FormDay)
}

const (
	maxFields    = 16
	maxFieldName = 256
)

// Field is one part of a rule. Name is the column's name in the file that the
// rule was made for.
type Field struct {
	Name string `json:"name"`
	Type Type   `json:"type"`
	Form Form   `json:"form,omitempty"`
}

// Rule says that two rows match when all its fields agree.
type Rule struct {
	Fields []Field `json:"fields"`
}

// String returns the text form, NAME:TYPE[:FORM] joined by "+", which
// [ParseRule] reads back. A valid rule's text is safe for a terminal.
func (r Rule) String() string { return r.text(true) }

// Label returns the text form without the types, for people to read.
func (r Rule) Label() string { return r.text(false) }

func (r Rule) text(types bool) string {
	parts := make([]string, len(r.Fields))
	for i, f := range r.Fields {
		parts[i] = f.Name
		if strings.ContainsAny(f.Name, `+:"`) {
			parts[i] = `"` + strings.ReplaceAll(f.Name, `"`, `""`) + `"`
		}
		if types {
			parts[i] += ":" + string(f.Type)
		}
		if f.Form != "" {
			parts[i] += ":" + string(f.Form)
		}
	}
	return strings.Join(parts, "+")
}

// Validate checks a rule that came from a partner or from a file.
func (r Rule) Validate() error {
	if len(r.Fields) == 0 || len(r.Fields) > maxFields {
		return fail(KindRule, "a rule needs 1 to %d fields; this one has %d", maxFields, len(r.Fields))
	}
	swapped := 0
	for i, f := range r.Fields {
		switch {
		case f.Name == "":
			return fail(KindRule, "a field of the rule has no name; write columns joined by +, such as surname+date_of_birth")
		case len(f.Name) > maxFieldName:
			return fail(KindRule, "the field name %s is longer than %d bytes", quote(f.Name), maxFieldName)
		case !utf8.ValidString(f.Name) || strings.ContainsFunc(f.Name, isControl) || f.Name != strings.TrimSpace(f.Name):
			return fail(KindRule, "the field name %s has control characters or outer spaces", quote(f.Name))
		case !f.Type.valid():
			return unknownType(KindRule, string(f.Type))
		case !f.Form.suits(f.Type):
			return fail(KindRule, "%s does not apply to the %s field %s: a name takes swap or initial, a date swap, year or day",
				quote(string(f.Form)), f.Type, quote(f.Name))
		case slices.ContainsFunc(r.Fields[:i], func(g Field) bool { return g.Name == f.Name }):
			return fail(KindRule, "the rule names %s twice", quote(f.Name))
		}
		if f.Type == TypeName && f.Form == FormSwap {
			swapped++
		}
	}
	if swapped > 2 {
		return fail(KindRule, "at most two names of a rule can have swap")
	}
	return nil
}

func unknownType(kind Kind, name string) *Error {
	return fail(kind, "%s is not a field type; the types are %s", quote(name), strings.Join(typeNames(), ", "))
}

// ParseRule reads a rule without a file. A field without a type gets the one
// that its name suggests, or text.
func ParseRule(text string) (Rule, error) {
	r, err := splitRule(text)
	if err != nil {
		return Rule{}, err
	}
	for i, f := range r.Fields {
		if f.Type == "" {
			r.Fields[i].Type = cmp.Or(typeByName(f.Name), TypeText)
		}
	}
	return r, r.Validate()
}

// ParseRule reads a rule about this table. Each field must be one of its
// columns, whose type it takes unless the text gives another.
func (t *Table) ParseRule(text string) (Rule, error) {
	r, err := splitRule(text)
	if i := slices.Index(t.names(), strings.TrimSpace(text)); i >= 0 {
		r, err = Rule{Fields: []Field{t.columns[i].field()}}, nil
	}
	if err != nil {
		return Rule{}, err
	}
	for i, f := range r.Fields {
		if f.Name == "" {
			return Rule{}, Rule{Fields: r.Fields[i : i+1]}.Validate()
		}
		s, err := t.find(f, nil, false)
		if err != nil {
			return Rule{}, err
		}
		c := t.columns[s.column]
		if s.part == wholeCell {
			r.Fields[i].Name = c.field().Name
		}
		if f.Type == "" {
			r.Fields[i].Type = c.Type
		}
	}
	return r, r.Validate()
}

// field returns the column as a field. Its header is the field's name, unless
// the header alone would mislead the partner, as "name" for a given name does.
func (c column) field() Field {
	if c.meaning != nil && c.meaning != meaningOf(c.Name) {
		return Field{Name: c.meaning.fieldName(), Type: c.Type}
	}
	return Field{Name: c.Name, Type: c.Type}
}

// splitRule reads the syntax of a rule, and leaves absent types empty.
func splitRule(text string) (Rule, error) {
	var r Rule
	for rest, more := text, true; more; {
		var f Field
		rest = strings.TrimSpace(rest)
		if strings.HasPrefix(rest, `"`) {
			end := closingQuote(rest, 1)
			if end < 0 {
				return Rule{}, fail(KindRule, "the rule %s opens a quote and does not close it", quote(text))
			}
			f.Name, rest = strings.ReplaceAll(rest[1:end], `""`, `"`), rest[end+1:]
		} else {
			end := strings.IndexAny(rest+"+", "+:")
			f.Name, rest = strings.TrimSpace(rest[:end]), rest[end:]
		}
		var suffix string
		suffix, rest, more = strings.Cut(rest, "+")
		words := strings.Split(suffix, ":")
		if strings.TrimSpace(words[0]) != "" {
			return Rule{}, fail(KindRule, "the rule %s needs + or : after the quoted name", quote(text))
		}
		for _, word := range words[1:] {
			word = strings.ToLower(strings.TrimSpace(word))
			switch form := Form(word); {
			case form != "" && (form.suits(TypeName) || form.suits(TypeDate)) && f.Form == "":
				f.Form = form
			case Type(word).valid() && f.Type == "":
				f.Type = Type(word)
			case Type(word).valid():
				return Rule{}, fail(KindRule, "the field %s has two types", quote(f.Name))
			default:
				return Rule{}, unknownType(KindRule, word)
			}
		}
		r.Fields = append(r.Fields, f)
	}
	return r, nil
}
