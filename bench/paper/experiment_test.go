package main

import (
	"slices"
	"testing"

	"github.com/blindmatch/blindmatch/pkg/elgamal"
	"github.com/blindmatch/blindmatch/pkg/eqproto"
)

func TestExperimentChecksItsLinks(t *testing.T) {
	key, l := must(elgamal.GenerateKey(t.Context())), must(newLists(10))
	s := scheme{"ElGamal", key, key.Public()}
	if o := must(l.match(s, 64, true)); len(o.Groups) != 6 || o.falseLinks != 0 {
		t.Errorf("%d groups and %d false links", len(o.Groups), o.falseLinks)
	}
	if o := must(l.match(s, 1, false)); o.falseLinks == 0 {
		t.Error("no false link at one bit")
	}

	var alice, bob [][]int
	for id := 1; id <= l.shared; id++ {
		alice, bob = append(alice, []int{slices.Index(l.ids[0], id)}), append(bob, []int{slices.Index(l.ids[1], id)})
	}
	params := eqproto.Params{Width: 64}
	must(l.check(params, alice, bob))
	if _, err := l.check(params, alice[1:], bob[1:]); err == nil {
		t.Error("a missed link passed")
	}
	if _, err := l.check(params, append(alice, alice[0]), append(bob, bob[1])); err == nil {
		t.Error("a false link passed")
	}
}
