package xlsx

import (
	"bufio"
	"context"
	"encoding/csv"
	"errors"
	"fmt"
	"io"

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
	out := newBookWriter(w, header)
	if err := out.nextSheet(); err != nil {
		return err
	}
	err := each(func(cells []string) error {
		if out.row == sheetRows || out.size > maxSheetSize {
			if err := out.nextSheet(); err != nil {
				return err
			}
		}
		if out.row%256 == 1 && ctx.Err() != nil {
			return ctx.Err()
		}
		return out.add(cells, textStyle)
	})
	if err != nil {
		return err
	}
	return out.close()
}
