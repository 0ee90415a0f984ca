package session

import (
	"slices"
	"testing"
)

func TestWalkthroughOfThePapersExample(t *testing.T) {
	steps := must(Walkthrough(t.Context(), 5, 5, 3))
	for i, bit := range []int{1, 0, 1} {
		if column := steps.Table[i]; !column[bit].Zero || column[1-bit].Zero {
			t.Errorf("column %d is %v", i, column)
		}
	}
	isZero := func(c Cell) bool { return c.Zero }
	if !slices.Equal(steps.ZeroEncoding, []string{"11"}) || !slices.Equal(steps.ZeroEncodingBelow, []string{"11", "101"}) ||
		slices.ContainsFunc(steps.Answers[0], isZero) == slices.ContainsFunc(steps.Answers[1], isZero) || steps.Verdict != Equal {
		t.Errorf("%+v", steps)
	}
	if steps := must(Walkthrough(t.Context(), 1, 0, 3)); steps.ZeroEncodingBelow != nil || steps.Verdict != Greater || len(steps.Answers) != 2 {
		t.Errorf("%+v", steps)
	}
	_, err := Walkthrough(t.Context(), 8, 0, 3)
	wantError(t, err, CodeInput, "fit")
}
