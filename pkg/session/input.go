package session

import (
	"cmp"
	"context"
	"errors"
	"slices"

	"github.com/blindmatch/blindmatch/pkg/records"
)

// Input is what one party brings: a table to match, or a value to compare.
type Input struct {
	Table *records.Table

	// Mapping names the column that serves a rule's field, where the names do not settle it.
	Mapping map[string]string

	// Share lists a guest's columns to hand over for matched rows. The host's are in the terms.
	Share []string

	Value string
}

// A Review shows a party, before anything is sent, how its input meets the terms.
type Review struct {
	Terms      Terms        `json:"terms"`
	Disclosure []Disclosure `json:"disclosure"`
	Rules      []RuleReview `json:"rules,omitempty"`

	// Reading is how a value was understood, such as "the number 1250.5". It is empty for a secret.
	Reading string `json:"reading,omitempty"`
}

// A RuleReview is what one rule can use in this side's table.
type RuleReview struct {
	Rule    records.Rule    `json:"rule"`
	Columns []string        `json:"columns,omitempty"` // the column that serves each field
	Quality records.Quality `json:"quality"`

	// Dropped is why this table cannot serve the rule, if it cannot. The run then goes without it.
	Dropped string `json:"dropped,omitempty"`
}

// Inspect reviews a host's input. It completes the terms, and proposes rules if they have none.
func Inspect(ctx context.Context, terms Terms, in Input) (*Review, error) {
	bound, err := bindHost(terms, in)
	if err != nil {
		return nil, err
	}
	return bound.review(ctx)
}

// A boundInput is an input that has been checked against complete terms.
type boundInput struct {
	terms Terms
	party int

	table    *records.Table
	bindings []*records.Binding // by rule; nil where missing is set
	missing  []error
	share    []string // names, as the partner sees them
	columns  []int    // where those are in the table

	value value
}

func bindHost(terms Terms, in Input) (*boundInput, error) {
	terms, err := terms.Complete()
	if err != nil {
		return nil, err
	}
	if len(in.Share) > 0 {
		return nil, badTerms("the host's shared columns belong in the terms, where the guest sees them")
	}
	if terms.Task == Match && len(terms.Rules) == 0 && in.Table != nil {
		if terms.Rules = in.Table.Propose(); len(terms.Rules) == 0 {
			return nil, badInput("no column of %s looks as if it identifies a record; choose the columns to match on", in.Table.Name())
		}
		if terms.countsOnly() {
			terms.Rules = terms.Rules[:1]
		}
		terms.Rules = terms.Rules[:min(len(terms.Rules), maxRules)]
	}
	return bind(terms, hostParty, in)
}

func bind(terms Terms, party int, in Input) (*boundInput, error) {
	b := &boundInput{terms: terms, party: party, table: in.Table, share: in.Share}
	if party == hostParty {
		b.share = terms.Share
	} else if err := terms.checkGuestShare(in.Share); err != nil {
		return nil, err
	}
	var err error
	switch {
	case terms.Task == Compare:
		b.value, err = parseValue(in.Value, terms)
	case in.Table == nil:
		err = badInput("these terms are for matching lists; choose a file")
	default:
		err = cmp.Or(b.bindRules(in.Mapping), b.bindShare())
	}
	if err != nil {
		return nil, err
	}
	return b, nil
}

// bindRules lets a guest go without rules whose fields it lacks. The host must serve all its own.
func (b *boundInput) bindRules(mapping map[string]string) error {
	if err := records.CheckMapping(b.terms.Rules, mapping); err != nil {
		return badInput("%w", err)
	}
	for _, rule := range b.terms.Rules {
		binding, err := b.table.Bind(rule, mapping)
		var problem *records.Error
		if err != nil && (b.party == hostParty || !errors.As(err, &problem) || problem.Kind != records.KindMissing) {
			return badInput("%w", err)
		}
		b.bindings, b.missing = append(b.bindings, binding), append(b.missing, err)
	}
	return nil
}

func (b *boundInput) bindShare() error {
	for _, name := range b.share {
		column, err := b.table.Column(name, nil)
		if err != nil {
			return badInput("cannot share %q: %w", name, err)
		}
		b.columns = append(b.columns, column)
	}
	return nil
}

func (t Terms) checkGuestShare(names []string) error {
	switch {
	case len(names) == 0:
		return nil
	case t.Task != Match:
		return badTerms("columns can be shared only when matching lists")
	case t.Reveal != RevealBoth:
		return errShareHidden(t.Reveal)
	case t.narrows():
		return badTerms("with more than two parties only the host can share columns; share nothing, or run again as two")
	}
	return checkShare(names)
}

// serves says, by rule, whether the table has the rule's fields.
func (b *boundInput) serves() []bool {
	serves := make([]bool, len(b.missing))
	for i, err := range b.missing {
		serves[i] = err == nil
	}
	return serves
}

// checkServes refuses a table that serves no rule at all.
func (b *boundInput) checkServes() error {
	if b.terms.Task == Compare || slices.Contains(b.serves(), true) {
		return nil
	}
	return badInput("%w", b.missing[0])
}

func (b *boundInput) rows() int {
	if b.terms.Task == Compare {
		return 0
	}
	return b.table.Len()
}

func (b *boundInput) review(ctx context.Context) (*Review, error) {
	review := &Review{Terms: b.terms, Reading: b.value.reading}
	if b.party == hostParty {
		review.Disclosure = b.terms.Disclosure()
	} else {
		review.Disclosure = b.terms.disclose(b.share)
	}
	if b.terms.Task == Compare {
		return review, nil
	}
	bound := slices.DeleteFunc(slices.Clone(b.bindings), func(binding *records.Binding) bool { return binding == nil })
	quality, err := records.Assess(ctx, bound)
	if err != nil {
		return nil, readError(ctx, err)
	}
	for i, rule := range b.terms.Rules {
		r := RuleReview{Rule: rule}
		if b.missing[i] != nil {
			r.Dropped = b.missing[i].Error()
		} else {
			r.Columns, r.Quality, quality = b.bindings[i].Columns(), quality[0], quality[1:]
		}
		review.Rules = append(review.Rules, r)
	}
	return review, nil
}

// readError classes a failure to read this side's table.
func readError(ctx context.Context, err error) error {
	if ctx.Err() != nil {
		return context.Cause(ctx)
	}
	return badInput("%w", err)
}
