package records

import (
	"math"
	"slices"
	"strconv"
	"strings"
)

// Propose returns rules for the table's fields, strongest first: identifiers
// issued to a person, then names, date of birth and address in combinations that
// survive mistakes. It returns none if no column could identify a row to
// someone else. docs/rules.md explains the choice.
func (t *Table) Propose() []Rule {
	if len(t.columns) == 1 {
		return t.alone([]int{0})
	}
	issued := t.where(func(c column) bool { return c.isIssuedID() && (len(c.sample) > 0 || t.rows == 0) })
	e := t.gatherEvidence(issued)
	rules := append(t.alone(issued), e.cascade()...)

	// An organisation's own numbers may coincide with another's, unless they are
	// drawn from a range far larger than the list.
	own := t.where(func(c column) bool { return c.isOwnID() && (len(rules) == 0 || c.isNamedID()) })
	crowded := func(limit float64) func(int) bool {
		return func(i int) bool { return t.columns[i].density(t.rows) > limit }
	}
	if len(rules) > 0 {
		return append(rules, t.alone(slices.DeleteFunc(own, crowded(1e-5)))...)
	}
	if spread := slices.DeleteFunc(slices.Clone(own), crowded(0.25)); len(spread) > 0 {
		return t.alone(spread)
	}
	if rule, ok := e.lastResort(); ok {
		return []Rule{rule}
	}
	if named := slices.DeleteFunc(own, func(i int) bool { return !t.columns[i].isNamedID() || t.columns[i].countsRows(t.rows) }); len(named) > 0 {
		return t.alone(named)
	}
	if found := t.meaning(company); len(found) > 0 {
		return t.alone(found[:1])
	}
	return t.together()
}

// alone returns a rule for each of the first few columns.
func (t *Table) alone(columns []int) []Rule {
	var rules []Rule
	for _, i := range columns[:min(len(columns), 3)] {
		rules = append(rules, Rule{Fields: []Field{t.columns[i].field()}})
	}
	return rules
}

// together returns one rule of all the columns of a narrow table whose headers
// say nothing, if any of them tells its rows apart.
func (t *Table) together() []Rule {
	var r Rule
	telling := false
	for _, c := range t.columns {
		if c.meaning != rowNumber && c.Type != TypeID && c.Type != TypeNumber && len(c.sample) > 0 {
			r.Fields = append(r.Fields, c.field())
			telling = telling || c.Type != TypeDate && c.Type != TypePostcode && c.distinct() > 0.5
		}
	}
	if !telling || t.headerGuessed || len(r.Fields) > 6 {
		return nil
	}
	return []Rule{r}
}

// isIssuedID recognises a number that one body gives each person, such as an
// SSN, but not its last four digits.
func (c column) isIssuedID() bool {
	if c.meaning == nil {
		return c.Type == TypeSSN && typeHint(c.Name) == ""
	}
	return c.meaning.unique &&
		(c.Type == TypeSSN || c.share(func(s string) bool {
			return len(s) > 4 && !strings.ContainsAny(s, "*•") && !strings.Contains(fold(s), "xxx")
		}) > 0.5)
}

// isOwnID recognises an identifier of unknown reach, such as a customer number.
func (c column) isOwnID() bool {
	return c.Type == TypeID && (c.meaning == nil || c.meaning == recordNumber) && len(c.sample) > 0 &&
		(c.isNamedID() && c.distinct() > 0.3 || c.distinct() > 0.9 && c.share(func(s string) bool { return len(s) >= 6 }) > 0.8)
}

func (c column) isNamedID() bool { return c.meaning == recordNumber || typeHint(c.Name) == TypeID }

// span returns the range of the numbers in a column's identifiers. It is
// infinite if their letters vary too.
func (c column) span() (low, high float64) {
	low, high = math.Inf(1), math.Inf(-1)
	letters := map[string]bool{}
	for _, s := range c.sample {
		n, _ := strconv.ParseFloat(string(appendDigits(nil, s)), 64)
		low, high = min(low, n), max(high, n)
		letters[dropDigits(s)] = true
	}
	if len(letters) > max(3, len(c.sample)/2) {
		return 0, math.Inf(1)
	}
	return low, high
}

// density estimates what fraction of their range a column's identifiers fill.
func (c column) density(rows int) float64 {
	low, high := c.span()
	return float64(rows) / (high - low + 1)
}

func (c column) countsRows(rows int) bool {
	low, _ := c.span()
	return low <= 1 && c.density(rows) >= 1 && c.share(allDigits) == 1
}
