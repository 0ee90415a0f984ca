package records

// Propose returns rules for the table's fields, strongest first. It returns
// none if no column could identify a row to someone else.
func (t *Table) Propose() []Rule {
	field := func(i int) Field { return Field{Name: t.columns[i].Name, Type: t.columns[i].Type} }
	if len(t.columns) == 1 {
		return []Rule{{Fields: []Field{field(0)}}}
	}
	var rules []Rule
	for _, ms := range [][]*meaning{{ssn}, {givenName, surname, birthDate}, {email}} {
		var r Rule
		for _, m := range ms {
			if found := t.meaning(m); len(found) > 0 {
				r.Fields = append(r.Fields, field(found[0]))
			}
		}
		if len(r.Fields) == len(ms) {
			rules = append(rules, r)
		}
	}
	return rules
}
