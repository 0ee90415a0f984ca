package session

import (
	"context"
	"encoding/binary"
	"errors"
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/blindmatch/blindmatch/pkg/records"
)

// maxShareSize bounds one party's shared cells, since the partner holds them in memory.
const maxShareSize = 1 << 30

// sharedRows holds, for each match id less 1, the distinct tuples of a party's shared cells.
type sharedRows [][][]string

// share hands over the chosen columns of the matched rows: the host's first, then the guest's.
func (m *matcher) share(ctx context.Context, result *records.Result) error {
	result.PartnerColumns = m.terms.Share
	steps := []func(context.Context, *records.Result) error{m.recvShare, m.sendShare}
	if m.hosts() {
		result.PartnerColumns = m.guestShare
		slices.Reverse(steps)
	}
	for _, step := range steps {
		if err := step(ctx, result); err != nil {
			return err
		}
	}
	return nil
}

func (m *matcher) sendShare(ctx context.Context, _ *records.Result) error {
	if len(m.input.columns) == 0 {
		return nil
	}
	m.events.progress(StageSharing, 0, "Handing over shared columns")
	rows := make(sharedRows, m.matches)
	err := m.input.table.Each(ctx, func(row int, cells []string) error {
		if id := m.idOf[row]; id != 0 {
			tuple := make([]string, len(m.input.columns))
			for i, column := range m.input.columns {
				tuple[i] = strings.Clone(cells[column])
			}
			rows[id-1] = append(rows[id-1], tuple)
		}
		return nil
	})
	if err != nil {
		return readError(ctx, err)
	}
	for i, tuples := range rows {
		slices.SortFunc(tuples, slices.Compare) // or their order would be the file's
		rows[i] = slices.CompactFunc(tuples, slices.Equal)
	}
	data := rows.encode()
	if len(data) > maxShareSize {
		return badInput("the shared columns of the matched rows come to more than 1 GiB; share fewer columns")
	}
	for _, p := range m.peers {
		if err := p.sendLong(ctx, kindShare, data); err != nil {
			return err
		}
	}
	return nil
}

func (m *matcher) recvShare(ctx context.Context, result *records.Result) error {
	if len(result.PartnerColumns) == 0 {
		return nil
	}
	m.events.progress(StageSharing, 0, "Receiving shared columns")
	p := m.peers[0]
	data, err := p.recvLong(ctx, kindShare, maxShareSize)
	if err != nil {
		return err
	}
	rows, err := parseSharedRows(data, m.matches, len(result.PartnerColumns), m.start.Rows[p.party])
	if err != nil {
		return p.violation(err)
	}
	for i, match := range result.Matches {
		result.Matches[i].Partner = rows[match.ID-1]
	}
	return nil
}

// encode writes, for each match, the number of tuples and then each cell after its length.
func (rows sharedRows) encode() []byte {
	var data []byte
	for _, tuples := range rows {
		data = binary.AppendUvarint(data, uint64(len(tuples)))
		for _, tuple := range tuples {
			for _, cell := range tuple {
				data = append(binary.AppendUvarint(data, uint64(len(cell))), cell...)
			}
		}
	}
	return data
}

// parseSharedRows reads the tuples of a party whose file has the given number of rows.
func parseSharedRows(data []byte, matches, columns, fileRows int) (sharedRows, error) {
	errMalformed := errors.New("malformed shared columns")
	text, at := string(data), 0
	number := func(most int) (int, bool) {
		n, size := binary.Uvarint(data[at:])
		if size <= 0 || size > 1 && data[at+size-1] == 0 || n > uint64(most) {
			return 0, false
		}
		at += size
		return int(n), true
	}
	rows := make(sharedRows, matches)
	for i := range rows {
		count, ok := number(fileRows)
		if !ok || count == 0 {
			return nil, errMalformed
		}
		fileRows -= count
		for range count {
			tuple := make([]string, columns)
			for j := range tuple {
				size, ok := number(maxShareSize)
				if !ok || size > len(data)-at || !utf8.ValidString(text[at:at+size]) {
					return nil, errMalformed
				}
				tuple[j], at = text[at:at+size], at+size
			}
			if len(rows[i]) > 0 && slices.Compare(rows[i][len(rows[i])-1], tuple) >= 0 {
				return nil, errMalformed
			}
			rows[i] = append(rows[i], tuple)
		}
	}
	if at != len(data) {
		return nil, errMalformed
	}
	return rows, nil
}
