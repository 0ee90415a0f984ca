package records

import (
	"slices"
	"strings"
)

// tableStart returns the index of the first row that is not a title or a note.
func tableStart(rows []headRow, noHeader bool) int {
	var fills []int
	for _, row := range rows {
		n := filled(row.cells)
		if row.cells[0] == "" && n == len(row.cells)-1 && knownNames(row.cells) > 0 {
			n++ // a data frame leaves its index unnamed
		}
		fills = append(fills, n)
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
	if bestKnown > 0 && (usual > 1 || best == 0 || rows[best].line > rows[best-1].line+1 ||
		isTitle(rows[0].cells) && isHeading(rows[best].cells[0])) {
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

// isHeading recognises a cell that is a column's name as a whole.
func isHeading(cell string) bool { return meaningOf(cell) != nil || isPlainHeading(cell) }

func isYear(s string) bool { return len(s) == 4 && allDigits(s) && "1850" <= s && s <= "2100" }

func dropDigits(s string) string {
	return strings.Map(func(r rune) rune {
		if '0' <= r && r <= '9' {
			return -1
		}
		return r
	}, s)
}

func isTitle(cells []string) bool { return strings.Contains(strings.Join(cells, ""), " ") }

func knownNames(cells []string) int {
	n := 0
	for _, c := range cells {
		if len(c) <= maxFieldName && !isData(c) && (typeByName(c) != "" || isPlainHeading(c)) {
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
	if len(below) > 0 && slices.EqualFunc(top, below[0].cells, func(a, b string) bool { return a != b && dropDigits(a) == dropDigits(b) && countDigits(a) > 0 }) {
		return false, true // name_1 above name_2
	}
	if len(top) == 1 && known == 1 && !isHeading(top[0]) && len(below) > 0 && !slices.ContainsFunc(below, func(r headRow) bool { return dataCells(r.cells) > 0 }) {
		// "Fruit name" is a header, and "Acme Mobile" is not.
		hint := typeHint(top[0])
		return hint == TypeName || hint == TypeID, false
	}
	if isHeading(top[0]) && data > 0 && !slices.ContainsFunc(top[1:], func(c string) bool { return isData(c) && !isYear(c) }) {
		return true, false // name,2019,2020
	}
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
