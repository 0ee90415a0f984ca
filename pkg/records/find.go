package records

import (
	"maps"
	"slices"
	"strings"
)

// source is where in a row a field's value is.
type source struct {
	column  int
	part    part
	second  int  // the other column of joinedCells
	guessed bool // found by content, not by name
}

type part uint8

const (
	wholeCell   part = iota
	givenPart        // of a full name
	surnamePart      // of a full name
	joinedCells      // two cells with a space between, such as a given name and a surname
)

// Column returns the index of the column that mapping gives for name, or else
// of the one with that name or a synonym of it. It never goes by content.
func (t *Table) Column(name string, mapping map[string]string) (int, error) {
	if i := slices.Index(t.names(), name); i >= 0 && len(mapping) == 0 {
		return i, nil
	}
	s, err := t.find(Field{Name: name}, mapping, false)
	if err == nil && s.part != wholeCell {
		err = t.missing(name)
	}
	if err != nil {
		return 0, err
	}
	return s.column, nil
}

// CheckMapping reports an entry of mapping that names no field of the rules,
// and so would have no effect.
func CheckMapping(rules []Rule, mapping map[string]string) error {
	var fields []string
	for _, r := range rules {
		for _, f := range r.Fields {
			if !slices.Contains(fields, f.Name) {
				fields = append(fields, f.Name)
			}
		}
	}
	for _, key := range slices.Sorted(maps.Keys(mapping)) {
		if !slices.ContainsFunc(fields, func(f string) bool { return sameName(f, key) || synonymous(f, key) }) {
			return fail(KindMapping, "the mapping names the field %s, but the rules use only %s", quote(key), quoteAll(fields)).
				about(key, "").fixedBy("mapping")
		}
	}
	return nil
}

func (t *Table) checkMapping(mapping map[string]string) *Error {
	for _, field := range slices.Sorted(maps.Keys(mapping)) {
		column := mapping[field]
		if _, ok := t.target(column, nil); !ok && column != "" {
			return fail(KindMapping, "%s is mapped to %s, but %s has no such column; it has %s",
				quote(field), quote(column), t.name, quoteAll(t.names())).about(field, column).fixedBy("mapping", t.names()...)
		}
	}
	return nil
}

// target reads the right side of a mapping for a field with meaning m: a column,
// or two joined by "+".
func (t *Table) target(text string, m *meaning) (source, bool) {
	s := source{column: t.named(text)}
	if first, second, ok := strings.Cut(text, "+"); ok && s.column < 0 {
		s = source{column: t.named(trim(first)), part: joinedCells, second: t.named(trim(second))}
	}
	if s.column < 0 || s.second < 0 {
		return source{}, false
	}
	if c := t.columns[s.column]; s.part == wholeCell && c.meaning == fullName && c.share(func(v string) bool { return strings.Contains(v, " ") }) > 0.5 {
		switch m {
		case givenName:
			s.part = givenPart
		case surname:
			s.part = surnamePart
		}
	}
	return s, true
}

// named returns the column of that name, or the only one that differs from it
// in case and punctuation alone, or -1.
func (t *Table) named(name string) int {
	if i := slices.IndexFunc(t.columns, func(c column) bool { return c.Name == name }); i >= 0 {
		return i
	}
	if found := t.where(func(c column) bool { return sameName(c.Name, name) }); len(found) == 1 {
		return found[0]
	}
	return -1
}

func (t *Table) where(keep func(column) bool) []int {
	var found []int
	for i, c := range t.columns {
		if keep(c) {
			found = append(found, i)
		}
	}
	return found
}

func (t *Table) meaning(m *meaning) []int {
	return t.where(func(c column) bool { return c.meaning == m })
}

func sameName(a, b string) bool { return a == b || fold(a) == fold(b) && fold(a) != "" }

func synonymous(a, b string) bool {
	if m, n := meaningOf(a), meaningOf(b); m != nil || n != nil {
		return m == n && m != rowNumber
	}
	stem := identifierStem(fold(a))
	return stem != "" && stem == identifierStem(fold(b))
}

// mapped returns the mapping's entry for a field, under its name or a synonym.
func mapped(field string, mapping map[string]string) (string, bool) {
	if column, ok := mapping[field]; ok {
		return column, true
	}
	for _, same := range []func(a, b string) bool{sameName, synonymous} {
		for _, key := range slices.Sorted(maps.Keys(mapping)) {
			if same(key, field) {
				return mapping[key], true
			}
		}
	}
	return "", false
}

// find locates a field. For a rule that may be a partner's, it also looks at
// what the columns hold.
func (t *Table) find(f Field, mapping map[string]string, byContent bool) (source, *Error) {
	m := meaningOf(f.Name)
	if name, ok := mapped(f.Name, mapping); ok {
		if name == "" {
			return source{}, fail(KindMissing, "no column of %s is chosen for %s", t.name, quote(f.Name)).about(f.Name, "").fixedBy("mapping", t.names()...)
		}
		s, _ := t.target(name, m)
		return s, t.checkMapping(map[string]string{f.Name: name})
	}
	if i := t.named(f.Name); i >= 0 && (!byContent || !t.columns[i].contradicts(f, m)) {
		return source{column: i}, nil
	}
	found := t.where(func(c column) bool {
		if m != nil && m != rowNumber {
			return c.meaning == m
		}
		return !isPositional(f.Name) && (sameName(c.Name, f.Name) || synonymous(c.Name, f.Name))
	})
	if len(found) == 1 {
		return source{column: found[0]}, nil
	}
	if len(found) > 1 {
		var names []string
		for _, i := range found {
			names = append(names, t.columns[i].Name)
		}
		return source{}, fail(KindMapping, "%s could be any of %s in %s; choose one", quote(f.Name), quoteAll(names), t.name).
			about(f.Name, "").fixedBy("mapping", names...)
	}
	given, family, full := t.meaning(givenName), t.meaning(surname), t.meaning(fullName)
	switch {
	case m == fullName && len(given) == 1 && len(family) == 1:
		return source{column: given[0], part: joinedCells, second: family[0]}, nil
	case m == givenName && len(full) == 1:
		return source{column: full[0], part: givenPart}, nil
	case m == surname && len(full) == 1:
		return source{column: full[0], part: surnamePart}, nil
	}
	if found = t.where(func(c column) bool { return t.couldHold(c, f, m) }); byContent && len(found) == 1 {
		return source{column: found[0], guessed: true}, nil
	}
	return source{}, t.missing(f.Name)
}

// contradicts reports that a column has a field's name and yet is something
// else: "name" beside "surname", or the same position in another layout.
func (c column) contradicts(f Field, m *meaning) bool {
	if m == fullName {
		return c.meaning != fullName && c.meaning != nil
	}
	return isPositional(f.Name) && c.Type != f.Type && (c.Type.isDistinctive() || f.Type.isDistinctive()) && !c.reads(f.Type)
}

// isDistinctive reports whether the values alone show the type.
func (t Type) isDistinctive() bool {
	return t == TypeEmail || t == TypeSSN || t == TypePhone || t == TypeDate
}

// couldHold reports whether a column of another name may be the field. One of
// the two names must say nothing, or spouse_ssn would stand in for ssn.
func (t *Table) couldHold(c column, f Field, m *meaning) bool {
	if len(t.columns) == 1 && (isAnonymous(c.Name) || isAnonymous(f.Name)) {
		return c.Type == f.Type || !c.Type.isDistinctive() && c.reads(f.Type) && (m == nil || m.typ != TypeName || c.Type == TypeText)
	}
	if c.Type != f.Type || !f.Type.isDistinctive() {
		return false
	}
	if f.Type == TypeDate {
		return isPositional(c.Name) && (m == birthDate || isPositional(f.Name)) || isPositional(f.Name) && c.meaning == birthDate
	}
	plain := func(name string) bool { return meaningOf(name) != nil || typeHint(name) != f.Type }
	return plain(c.Name) && plain(f.Name)
}

func isAnonymous(name string) bool {
	return isPositional(name) || isPlainHeading(name) || strings.EqualFold(name, "id")
}

// missing offers the columns of the field's usual type first.
func (t *Table) missing(field string) *Error {
	typ := typeByName(field)
	var likely, others []string
	for _, c := range t.columns {
		if c.Type == typ && typ != TypeText && c.meaning == nil || fold(field) != "" && strings.Contains(fold(c.Name), fold(field)) {
			likely = append(likely, c.Name)
		} else {
			others = append(others, c.Name)
		}
	}
	return fail(KindMissing, "no column %s in %s; it has %s", quote(field), t.name, quoteAll(t.names())).
		about(field, "").fixedBy("mapping", append(likely, others...)...)
}
