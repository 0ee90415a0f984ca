package records

import (
	"slices"
	"strings"
)

// tableStart returns the index of the first row that is not a title or a note.
func tableStart(rows []headRow, noHeader bool) int {
	var fills []int
	for _, row := range rows {
		fills = append(fills, filled(row.cells))
	}
	usual := slices.Sorted(slices.Values(fills))[len(fills)/2]
	top := rows[:min(len(rows), 30)]

	// A row of known column names is the header, unless data comes before it.
	best, bestKnown := 0, 0
	for i, row := range top {
		if known := knownNames(row.cells); !noHeader && known > bestKnown && !isLabelled(row.cells) &&
			(known > 1 || fills[i] >= usual) && (i == 0 || known*3 >= fills[i] || dataCells(row.cells) == 0) {
			best, bestKnown = i, known
		}
		full := fills[i] >= usual
		if bestKnown > 0 && fills[best] >= usual || full && (usual > 2 || i >= 3) {
			break
		}
	}
	if bestKnown > 0 && (usual > 1 || best == 0 || isTitle(rows[0].cells) || rows[best].line > rows[best-1].line+1) {
		return best
	}
	if usual == 1 {
		return 0
	}
	for i, row := range top {
		if fills[i] > 1 && (fills[i]*2 > usual || dataCells(row.cells) > 0) && !isLabelled(row.cells) || fills[i] == 1 && dataCells(row.cells) == 1 {
			return i
		}
	}
	return 0
}

func filled(cells []string) int {
	n := 0
	for _, c := range cells {
		if c != "" {
			n++
		}
	}
	return n
}

// isLabelled recognises a note such as "Exported:,2024-05-01" or "# comment".
func isLabelled(cells []string) bool {
	return filled(cells) == 2 && strings.HasSuffix(cells[0], ":") && !strings.HasSuffix(cells[1], ":") ||
		strings.HasPrefix(cells[0], "# ") && knownNames(cells) < 2
}

func isTitle(cells []string) bool { return strings.Contains(strings.Join(cells, ""), " ") }

func knownNames(cells []string) int {
	n := 0
	for _, c := range cells {
		if len(c) <= maxFieldName && !isData(c) && (meaningOf(c) != nil || typeHint(c) != "" || isPlainHeading(c)) {
			n++
		}
	}
	return n
}

func dataCells(cells []string) int {
	n := 0
	for _, c := range cells {
		if isData(c) {
			n++
		}
	}
	return n
}

// isData recognises an email address, or a value that is mostly digits.
func isData(cell string) bool {
	digits := countDigits(cell)
	return digits > 0 && digits*2 >= len(cell) && (digits > 1 || isDigit(cell[0])) || looksLikeEmail(cell) ||
		digits >= 4 && !strings.Contains(cell, " ") && typeHint(cell) == ""
}

// looksLikeHeader judges a table's first row by its words, and by how it differs
// from the rows below. In doubt a single value is data, since a header taken for
// data loses nothing, and a row of several words is a header.
func looksLikeHeader(top []string, below []headRow) (header, sure bool) {
	known, data := knownNames(top), dataCells(top)
	if known > data && known*2 >= filled(top) || known > 0 && data == 0 && len(below) == 0 {
		return true, true
	}
	unlike, alike := 0, 0
	for i, cell := range top {
		values, withDigits, dataLike, recurs := 0, 0, 0, false
		for _, row := range below {
			if i < len(row.cells) && row.cells[i] != "" {
				values++
				withDigits += min(1, countDigits(row.cells[i]))
				dataLike += dataCells(row.cells[i : i+1])
				recurs = recurs || row.cells[i] == cell && !slices.Equal(row.cells, top)
			}
		}
		switch {
		case cell == "" || isPlaceholder(cell):
		case recurs || isData(cell) && dataLike*2 >= values:
			alike++
		case !isData(cell) && dataLike*10 > values*7, countDigits(cell) == 0 && withDigits*10 > values*9:
			if len(top) == 1 && countDigits(cell) > 0 {
				alike++ // A9 above A10 and A11
			} else {
				unlike++
			}
		}
	}
	if known+unlike+alike > 0 {
		return known+unlike > alike, alike == 0
	}
	return len(top) > 1 && data == 0, false
}
