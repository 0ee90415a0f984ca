package xlsx

import (
	"bufio"
	"context"
	"encoding/csv"
	"errors"
	"fmt"
	"io"
	"os"
	"slices"
	"strconv"
	"unicode/utf16"

	"github.com/xuri/excelize/v2"

	"github.com/blindmatch/blindmatch/pkg/records"
)

// WriteResult writes a result as a workbook whose cells are all text, so that
// long numbers and leading zeros survive and nothing is a formula. Lines beyond
// a sheet's million go on further sheets.
func WriteResult(ctx context.Context, w io.Writer, r *records.Result) error {
	return write(ctx, w, r.Header(), excelize.TotalRows, func(f func([]string) error) error { return r.Each(ctx, f) })
}

// FromCSV is [WriteResult] for a result that [records.Result.WriteCSV] wrote.
func FromCSV(ctx context.Context, w io.Writer, r io.Reader) error {
	text := bufio.NewReader(r)
	if start, _ := text.Peek(3); string(start) == "\ufeff" {
		_, _ = text.Discard(3)
	}
	lines := csv.NewReader(text)
	header, err := lines.Read()
	if err != nil {
		return fmt.Errorf("reading the result: %w", err)
	}
	lines.ReuseRecord = true
	return write(ctx, w, header, excelize.TotalRows, func(f func([]string) error) error {
		for {
			cells, err := lines.Read()
			if errors.Is(err, io.EOF) {
				return nil
			}
			if err != nil {
				return fmt.Errorf("reading the result: %w", err)
			}
			if err := f(cells); err != nil {
				return err
			}
		}
	})
}

func write(ctx context.Context, w io.Writer, header []string, sheetRows int, each func(func([]string) error) error) error {
	if len(header) > excelize.MaxColumns {
		return refuse(records.KindLimit, "the result has more than the %d columns of a workbook; save it as CSV", excelize.MaxColumns)
	}
	// Where it cannot make a temporary file, excelize keeps the rows in memory.
	out := &sheetWriter{file: excelize.NewFile(excelize.Options{TmpDir: os.DevNull}), header: header}
	defer out.file.Close()
	if err := out.start(); err != nil {
		return err
	}
	err := each(func(cells []string) error {
		if out.row == sheetRows {
			if err := errors.Join(out.stream.Flush(), out.nextSheet()); err != nil {
				return err
			}
		}
		if out.row%256 == 1 && ctx.Err() != nil {
			return ctx.Err()
		}
		return out.add(cells, out.text)
	})
	if err != nil {
		return err
	}
	if err := out.stream.Flush(); err != nil {
		return err
	}
	return out.file.Write(w)
}

type sheetWriter struct {
	file        *excelize.File
	stream      *excelize.StreamWriter
	header      []string
	text, bold  int // styles
	sheets, row int
	values      []any
}

func (s *sheetWriter) start() (err error) {
	const textFormat = 49 // "@"
	if s.text, err = s.file.NewStyle(&excelize.Style{NumFmt: textFormat}); err != nil {
		return err
	}
	if s.bold, err = s.file.NewStyle(&excelize.Style{NumFmt: textFormat, Font: &excelize.Font{Bold: true}}); err != nil {
		return err
	}
	if err := s.file.SetSheetName(s.file.GetSheetName(0), "Matches"); err != nil {
		return err
	}
	return s.nextSheet()
}

func (s *sheetWriter) nextSheet() (err error) {
	name := "Matches"
	if s.sheets++; s.sheets > 1 {
		name += " " + strconv.Itoa(s.sheets)
		if _, err := s.file.NewSheet(name); err != nil {
			return err
		}
	}
	if s.stream, err = s.file.NewStreamWriter(name); err != nil {
		return err
	}
	s.row = 0
	return errors.Join(
		s.stream.SetColWidth(1, max(1, len(s.header)), 18),
		s.stream.SetPanes(&excelize.Panes{Freeze: true, YSplit: 1, TopLeftCell: "A2", ActivePane: "bottomLeft"}),
		s.add(s.header, s.bold))
}

func (s *sheetWriter) add(cells []string, style int) error {
	s.row++
	s.values = slices.Grow(s.values[:0], len(cells))
	for i, cell := range cells {
		if len(cell) > excelize.TotalCellChars && len(utf16.Encode([]rune(cell))) > excelize.TotalCellChars {
			return refuse(records.KindLimit, "a value in column %q is longer than the %d characters of a workbook's cell; save the result as CSV",
				s.header[i], excelize.TotalCellChars)
		}
		s.values = append(s.values, excelize.Cell{StyleID: style, Value: cell})
	}
	return s.stream.SetRow("A"+strconv.Itoa(s.row), s.values)
}
