package records

import (
	"maps"
	"slices"
	"strings"
)

// style is how one column writes its values.
type style struct {
	order   DateOrder // "" if no value needs one, or if it is an open question
	past    bool      // two-digit years are not in the future
	year    int       // the current one
	years   bool      // four digits are a year, not a date serial
	compact bool      // eight digits are DDMMYYYY or MMDDYYYY, not YYYYMMDD
	mark    byte      // the decimal mark; 0 like order
	zip     bool      // eight digits are ZIP+4 without its leading zero
	fillers bool      // values like 111-11-1111 stand for "unknown" here
	zero    bool      // and so does 0
}

// settleColumns gives each column its name, meaning, style and type.
func (t *Table) settleColumns(opts Options) error {
	for i, name := range t.columnNames() {
		t.columns[i].Name, t.columns[i].meaning = name, meaningOf(name)
	}
	// Beside a surname, "name" is the given name, and the other way round.
	given, family, full := t.meaning(givenName), t.meaning(surname), t.meaning(fullName)
	if len(full) == 1 && len(given)+len(family) == 1 && !strings.Contains(fold(t.columns[full[0]].Name), "full") {
		t.columns[full[0]].meaning = givenName
		if len(given) == 1 {
			t.columns[full[0]].meaning = surname
		}
	}
	types, err := byColumn(t, "types", opts.Types, Types()...)
	if err != nil {
		return err
	}
	orders, err := byColumn(t, "dateOrder", opts.DateOrder, DayFirst, MonthFirst)
	if err != nil {
		return err
	}
	marks, err := byColumn(t, "decimalMark", opts.DecimalMark, ".", ",")
	if err != nil {
		return err
	}
	for i := range t.columns {
		c := &t.columns[i]
		c.settleDates(orders[i], orders[everyColumn])
		c.settleMark(marks[i], marks[everyColumn])
		c.style.zip = c.share(func(s string) bool { return countDigits(s) == 5 || countDigits(s) == 9 }) > 0.3 ||
			strings.Contains(fold(c.Name), "zip")
		c.style.fillers = c.hasRepeatedFiller()
		c.style.zero = c.hasRepeatedZero()
		if c.Type = types[i]; c.Type == "" {
			c.Type = c.guessType()
		}
		t.describeColumn(c)
	}
	return nil
}

const everyColumn = -1

// byColumn checks an option's entries and keys them by column index.
func byColumn[V ~string](t *Table, option string, entries map[string]V, allowed ...V) (map[int]V, error) {
	var choices []string
	for _, v := range allowed {
		choices = append(choices, string(v))
	}
	indexed := map[int]V{}
	for _, name := range slices.Sorted(maps.Keys(entries)) {
		if !slices.Contains(allowed, entries[name]) {
			return nil, fail(KindOption, "%s cannot be set for %s; choose from %s", quote(string(entries[name])), quote(name), quoteAll(choices)).
				about("", name).fixedBy(option, choices...)
		}
		i, err := everyColumn, error(nil)
		if name != "*" || option == "types" {
			if i, err = t.Column(name, nil); err != nil {
				return nil, fail(KindOption, "%v", err).about("", name).fixedBy(option)
			}
		}
		indexed[i] = entries[name]
	}
	return indexed, nil
}

// guessType believes the header unless most values speak against it.
func (c *column) guessType() Type {
	hint := typeByName(c.Name)
	mostly := func(f func(string) bool) bool { return c.share(f) >= 0.8 }
	switch {
	case mostly(looksLikeEmail):
		return TypeEmail
	case hint == TypeID && c.meaning != nil && c.meaning != rowNumber:
		return TypeID
	case hint != "" && hint != TypeID && c.reads(hint):
		return hint
	case hint == "" && c.meaning == nil && mostly(looksLikeSSN):
		return TypeSSN
	case hint == TypeID:
		return TypeID
	case mostly(func(s string) bool { return looksLikeDate(s, &c.style) }):
		return TypeDate
	case mostly(looksLikePhone):
		return TypePhone
	case c.readable(TypeNumber) >= 0.75 && c.share(hasFraction) > 0.1:
		return TypeNumber
	case mostly(func(s string) bool { return countDigits(s) > 0 && (!strings.Contains(s, " ") || isData(s)) }):
		return TypeID
	}
	return TypeText
}

// hasRepeatedFiller reports a made-up number that too many rows share for it to
// be anyone's own.
func (c *column) hasRepeatedFiller() bool {
	counts := map[string]int{}
	for _, s := range c.sample {
		if digits := appendDigits(nil, s); isFiller(digits) {
			if counts[string(digits)]++; counts[string(digits)] == 4 {
				return true
			}
		}
	}
	return false
}

// hasRepeatedZero reports that 0 is common in a column whose other values are not.
func (c *column) hasRepeatedZero() bool {
	zeros := c.share(func(s string) bool { return strings.Trim(s, "0") == "" })
	return zeros*float64(len(c.sample)) > 3.5 && zeros < 1 && c.distinct() > 0.8*(1-zeros) && c.distinct()*float64(len(c.sample)) > 3
}

// describeColumn fills in what is shown of a column, and warns of its traps.
func (t *Table) describeColumn(c *column) {
	if c.meaning != nil {
		c.Meaning = c.meaning.label
	}
	if len(t.warnings) >= 30 {
		return
	}
	name := quote(c.Name)
	if c.Type != TypeNumber && c.share(func(s string) bool { _, v := expandScientific(s); return v == lostDigits }) > 0 {
		t.warn("Column %s has values like 1.23457E+11: a spreadsheet dropped their digits, so they never match. Export the column again as text.", name)
	}
	if c.Type == TypeID && len(c.sample) >= 5 && c.share(func(s string) bool { return len(s) > 15 && allDigits(s) && strings.Trim(s[15:], "0") == "" }) > 0.9 {
		t.warn("The numbers in column %s are zero after 15 digits, as a spreadsheet leaves them. If it did, export the column again as text.", name)
	}
	if c.share(isGarbled) > 0 {
		t.warn("Column %s has garbled letters, such as Ã© or �, from an earlier change of encoding. Those values will miss their match; export the file again as CSV UTF-8.", name)
	}
	if c.meaning != nil && c.meaning.typ != c.Type && !c.reads(c.meaning.typ) {
		t.warn("Column %s does not hold what a %s looks like, so it is read as %s.", name, c.meaning.label, c.Type)
	}
	if c.style.fillers && (c.Type == TypeSSN || c.Type == TypePhone || c.Type == TypeID) {
		t.warn("Column %s repeats a filler such as 123456789 or 111111111; those count as blank.", name)
	}
	if c.style.zero && c.Type == TypeID {
		t.warn("Column %s repeats 0, which counts as blank.", name)
	}
	if c.Type == TypeDate {
		t.describeDates(c)
	}
}

func isGarbled(s string) bool {
	var previous rune
	for _, r := range s {
		if r == '\ufffd' || previous == 'Ã' && 0xa0 < r && r <= 0xbf {
			return true
		}
		previous = r
	}
	return false
}

// question returns what must be answered before a column is read as a type, or nil.
func (t *Table) question(index int, typ Type) *Error {
	c := &t.columns[index]
	switch {
	case typ == TypeDate && c.style.order == "" && c.dates.either.count > 0:
		e := c.dates.either
		why := "no date in the column settles it"
		if c.dates.dayFirst.count > 0 {
			why = "the column has dates in both orders"
		}
		return fail(KindQuestion, "%s, column %s: is %s (line %d) day first or month first? %s; choose the date order",
			t.name, quote(c.Name), quote(e.value), e.line, strings.ToUpper(why[:1])+why[1:]).
			about("", c.Name).at(e.line).fixedBy("dateOrder", string(DayFirst), string(MonthFirst))
	case typ == TypeNumber && c.style.mark == 0 && c.marks.either != "":
		return fail(KindQuestion, "%s, column %s: does %s have decimals or thousands? No number in the column settles it; choose the decimal mark",
			t.name, quote(c.Name), quote(c.marks.either)).about("", c.Name).fixedBy("decimalMark", ".", ",")
	}
	return nil
}
