package records

import "slices"

// clues is a set of things about a person on which two rows can agree.
type clues uint16

const (
	bothNames clues = 1 << iota // in either order
	given
	givenInitial
	family
	familyInitial
	born // day and month in either order
	bornYear
	bornDay
	atHouse
	atStreet
	atCity
	atPostcode
	byPhone
	byEmail

	nameClues  = bothNames | given | givenInitial | family | familyInitial
	birthClues = born | bornYear | bornDay
	placeClues = atHouse | atStreet | atCity | atPostcode
)

// clue is how a table supplies one of the clues.
type clue struct {
	fields []Field
	chance float64  // that two strangers agree, in a large and varied population
	keys   []uint64 // of the sampled rows
}

// evidence is what a table can say about its people.
type evidence struct {
	t       *Table
	has     clues
	clues   map[clues]clue
	ids     []uint64 // sample keys of an issued identifier, or nil
	chances map[clues]float64
}

func (t *Table) gatherEvidence(issued []int) *evidence {
	e := &evidence{t: t, clues: map[clues]clue{}, chances: map[clues]float64{}}
	if len(issued) > 0 {
		e.ids = t.sampleKeys([]Field{t.columns[issued[0]].field()})
	}
	add := func(c clues, chance float64, form Form, fields ...Field) {
		for i := range fields {
			if fields[i].Form = form; fields[i].Name == "" {
				return
			}
		}
		if keys := t.sampleKeys(fields); keys != nil {
			e.has, e.clues[c] = e.has|c, clue{fields, chance, keys}
		}
	}
	first, last, full := t.fieldFor(givenName), t.fieldFor(surname), t.fieldFor(fullName)
	if full.Name != "" && (first.Name == "" || last.Name == "") {
		first, last = Field{Name: givenName.fieldName(), Type: TypeName}, Field{Name: surname.fieldName(), Type: TypeName}
		add(bothNames, 2.5e-6, FormSwap, full)
	} else {
		add(bothNames, 2.5e-6, FormSwap, first, last)
	}
	add(given, 2.5e-3, "", first)
	add(givenInitial, 0.06, FormInitial, first)
	add(family, 5e-4, "", last)
	add(familyInitial, 0.06, FormInitial, last)
	add(born, 5e-5, FormSwap, t.fieldFor(birthDate))
	add(bornYear, 1.0/70, FormYear, t.fieldFor(birthDate))
	add(bornDay, 1.0/270, FormDay, t.fieldFor(birthDate))
	add(atHouse, 0.02, "", t.fieldFor(house))
	add(atStreet, 5e-4, "", t.fieldFor(street))
	if i := t.meaning(street); len(i) > 0 && t.columns[i[0]].share(func(s string) bool { return countDigits(s) > 0 }) > 0.5 {
		add(atStreet, 1e-5, "", t.fieldFor(street))
	}
	add(atCity, 1e-3, "", t.fieldFor(city))
	add(atPostcode, 1e-3, "", t.fieldFor(postcode))
	add(byPhone, 1e-9, "", t.contactField(TypePhone, mobile, phone))
	add(byEmail, 1e-10, "", t.contactField(TypeEmail, email))
	return e
}

// fieldFor returns the first column with a meaning and usable values, or no field.
func (t *Table) fieldFor(m *meaning) Field {
	for _, c := range t.columns {
		if c.meaning == m && c.Type == m.typ && (len(c.sample) > 0 || t.rows == 0) {
			return c.field()
		}
	}
	return Field{}
}

// contactField falls back on a column that only its values show to be of the
// type. One called doctor_email is someone else's.
func (t *Table) contactField(typ Type, meanings ...*meaning) Field {
	for _, m := range meanings {
		if f := t.fieldFor(m); f.Name != "" {
			return f
		}
	}
	for _, c := range t.columns {
		words := headerWords(c.Name)
		if c.Type == typ && c.meaning != rowNumber && c.distinct() > 0.5 && (typeHint(c.Name) == "" || slices.Contains([]string{"work", "business", "office", "main", "preferred"}, words[0])) {
			return c.field()
		}
	}
	return Field{}
}

func (set clues) each(yield func(clues) bool) {
	for c := bothNames; c <= byEmail; c <<= 1 {
		if set&c != 0 && !yield(c) {
			return
		}
	}
}

func (e *evidence) rule(set clues) Rule {
	var r Rule
	for c := range set.each {
		r.Fields = append(r.Fields, e.clues[c].fields...)
	}
	return r
}

func (e *evidence) keys(set clues) []uint64 {
	keys := make([]uint64, len(e.t.people.rows))
	for i := range keys {
		keys[i] = 1
	}
	for c := range set.each {
		for i, key := range e.clues[c].keys {
			if key == 0 || keys[i] == 0 {
				keys[i] = 0
			} else {
				keys[i] = keys[i]*0x9e3779b97f4a7c15 + key | 1
			}
		}
	}
	return keys
}

// chance estimates how often two strangers agree on a set of clues. Names, birth
// and place are taken as independent of each other; within each, the sample
// shows what a regional list or a single year's pupils have in common.
func (e *evidence) chance(set clues) float64 {
	return e.groupChance(set&nameClues) * e.groupChance(set&birthClues) * e.groupChance(set&placeClues) * e.groupChance(set&(byPhone|byEmail))
}

func (e *evidence) groupChance(set clues) float64 {
	p, ok := e.chances[set]
	if ok {
		return p
	}
	p = 1
	for c := range set.each {
		if c == set {
			p = e.clues[c].chance
		} else {
			p *= e.groupChance(c)
		}
	}
	if set&(nameClues|birthClues|placeClues) != 0 {
		pairs := 0.0
		n := float64(eachRepeat(e.keys(set), func(row, first, earlier int) {
			if e.differ(bothNames|born, row, first) {
				pairs += float64(earlier)
			}
		}))
		// A few coincidences in a short list say little about the population.
		p = max(p, (pairs-3)/(n*n/2+1))
	}
	e.chances[set] = p
	return p
}

// differ reports whether two sampled rows both have one of the clues and disagree on it.
func (e *evidence) differ(set clues, a, b int) bool {
	for c := range (set & e.has).each {
		if disagree(e.clues[c].keys, a, b) {
			return true
		}
	}
	return false
}

func disagree(keys []uint64, a, b int) bool {
	return keys != nil && keys[a] != 0 && keys[b] != 0 && keys[a] != keys[b]
}

// confuses reports whether the clues fail to tell the table's own people apart,
// as an address and a birth date do where there are twins.
func (e *evidence) confuses(set clues) bool {
	confused := 0
	n := eachRepeat(e.keys(set), func(a, b, _ int) {
		other := e.differ(bothNames, a, b) && e.differ(givenInitial, a, b) || e.differ(bornYear, a, b) && e.differ(bornDay, a, b)
		if e.ids != nil && e.ids[a] != 0 && e.ids[b] != 0 {
			other = disagree(e.ids, a, b) && e.differ(bothNames|born, a, b)
		}
		if other {
			confused++
		}
	})
	// The sample has a row's relative only as often as it has any row. Two
	// sampled pairs can be chance; in a short list even one pair counts.
	return confused<<e.t.people.level*500 > n && (confused > 2 || e.t.people.level == 0)
}
