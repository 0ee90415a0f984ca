package xlsx

import (
	"bufio"
	"context"
	"encoding/xml"
	"errors"
	"fmt"
	"io"
	"strconv"
	"strings"
	"unicode/utf16"

	"github.com/xuri/excelize/v2"

	"github.com/blindmatch/blindmatch/pkg/records"
)

// tokens reads XML, and bounds the size of a token, which encoding/xml does not.
type tokens struct {
	*bufio.Reader
	book    *book
	ctx     context.Context
	decoder *xml.Decoder
	run     int // bytes read for this token
	count   int
}

func (t *tokens) ReadByte() (byte, error) {
	if t.run++; t.run > records.MaxCellSize {
		return 0, t.book.cellTooLarge()
	}
	return t.Reader.ReadByte()
}

func (b *book) cellTooLarge() error {
	return refuse(records.KindLimit, "%s has a cell larger than the limit of %d MiB", b.name, records.MaxCellSize>>20)
}

func (t *tokens) next() (xml.Token, error) {
	if t.count++; t.count%4096 == 0 && t.ctx.Err() != nil {
		return nil, t.ctx.Err()
	}
	t.run = 0
	return t.decoder.RawToken()
}

// walk calls f for every element of a part, as it opens. It reads to the end,
// where archive/zip verifies the checksum.
func (b *book) walk(ctx context.Context, part, container string, f func(*tokens, xml.StartElement) error) error {
	r, err := b.part(part, MaxSheetSize)
	if err != nil {
		return err
	}
	defer r.Close()
	t := &tokens{Reader: bufio.NewReaderSize(r, 64<<10), book: b, ctx: ctx}
	t.decoder = xml.NewDecoder(t)
	for complete := false; ; {
		token, err := t.next()
		if errors.Is(err, io.EOF) && complete {
			return nil
		}
		switch e := token.(type) {
		case xml.StartElement:
			if !complete {
				err = f(t, e)
			}
		case xml.EndElement:
			complete = complete || e.Name.Local == container
		}
		if errors.Is(err, io.EOF) {
			return fmt.Errorf("%s is cut short", part)
		}
		if err != nil {
			return err
		}
	}
}

// text appends the text of the open element, a cell or a shared string, without
// its formula and its phonetic guide.
func (t *tokens) text(dst []byte, element string) (_ []byte, formula bool, _ error) {
	inText, inGuide := false, false
	for {
		token, err := t.next()
		if err != nil {
			return nil, false, err
		}
		switch e := token.(type) {
		case xml.StartElement:
			name := e.Name.Local
			if name == "c" || name == "si" || name == "row" {
				return nil, false, fmt.Errorf("<%s> is not closed", element)
			}
			inText, inGuide, formula = name == "v" || name == "t", inGuide || name == "rPh", formula || name == "f"
		case xml.EndElement:
			if e.Name.Local == element {
				return dst, formula, nil
			}
			inText, inGuide = false, inGuide && e.Name.Local != "rPh"
		case xml.CharData:
			if inText && !inGuide {
				if dst = append(dst, e...); len(dst) > records.MaxCellSize {
					return nil, false, t.book.cellTooLarge()
				}
			}
		}
	}
}

// stringTable holds the workbook's shared strings end to end.
type stringTable struct {
	text []byte
	ends []uint32
}

func (b *book) readStrings(ctx context.Context, part string) error {
	var buf []byte
	return b.walk(ctx, part, "sst", func(t *tokens, e xml.StartElement) (err error) {
		if e.Name.Local != "si" {
			return nil
		}
		buf, _, err = t.text(buf[:0], "si")
		s := &b.strings
		s.text = append(s.text, buf...)
		s.ends = append(s.ends, uint32(len(s.text)))
		return errors.Join(err, b.checkText(len(s.text)+4*len(s.ends)))
	})
}

func (b *book) checkText(size int) error {
	if size > MaxTextSize {
		return b.tooLarge(fmt.Sprintf("holds more than the limit of %d MiB of text", MaxTextSize>>20))
	}
	if size > freeExpansion && int64(size/MaxExpansion) > b.size {
		return b.tooLarge(fmt.Sprintf("unpacks to more than the limit of %d times its size", MaxExpansion))
	}
	return nil
}

func (s *stringTable) at(index string) (string, error) {
	i, err := strconv.Atoi(strings.TrimSpace(index))
	if err != nil || i < 0 || i >= len(s.ends) {
		return "", errors.New("a cell refers to a text that is missing")
	}
	start := uint32(0)
	if i > 0 {
		start = s.ends[i-1]
	}
	return string(s.text[start:s.ends[i]]), nil
}

func attribute(e xml.StartElement, name string) string {
	for _, a := range e.Attr {
		if a.Name.Local == name {
			return a.Value
		}
	}
	return ""
}

func (b *book) readSheet(ctx context.Context, ref sheetRef) (*grid, error) {
	g := &grid{sheet: ref.name}
	var buf []byte
	row, column := 0, 0
	err := b.walk(ctx, ref.part, "sheetData", func(t *tokens, e xml.StartElement) (err error) {
		at := attribute(e, "r")
		switch e.Name.Local {
		case "row":
			if row, column = row+1, 0; at != "" {
				row, err = strconv.Atoi(at)
			}
			return err
		case "c":
		default:
			return nil
		}
		if column++; at != "" {
			if column, _, err = excelize.CellNameToCoordinates(at); err != nil {
				return err
			}
		}
		kind, style := attribute(e, "t"), attribute(e, "s")
		var formula bool
		if buf, formula, err = t.text(buf[:0], "c"); err != nil {
			return err
		}
		if len(buf) == 0 {
			if formula && kind != "str" && g.uncomputed == "" {
				g.uncomputed, _ = excelize.CoordinatesToCellName(column, row)
			}
			return nil
		}
		value, err := b.value(string(buf), kind, style)
		if err != nil || value == "" {
			return err
		}
		return errors.Join(g.put(row, column, value), b.checkText(g.size()))
	})
	return g, err
}

// value returns a cell's text, given its stored value, type and style.
func (b *book) value(stored, kind, style string) (string, error) {
	switch kind {
	case "s":
		s, err := b.strings.at(stored)
		return unescape(s), err
	case "b":
		if stored == "1" || stored == "true" {
			return "TRUE", nil
		}
		return "FALSE", nil
	case "d":
		day, clock, _ := strings.Cut(stored, "T")
		if strings.Trim(clock, "0:.Z") == "" {
			return day, nil
		}
		return day + " " + clock, nil
	case "", "n":
		var f format
		if i, _ := strconv.Atoi(style); 0 <= i && i < len(b.formats) {
			f = b.formats[i]
		}
		return f.show(strings.TrimSpace(stored), b.epoch04), nil
	}
	return unescape(stored), nil
}

// unescape decodes _x000D_, the format's way of writing what XML cannot hold.
func unescape(s string) string {
	if !strings.Contains(s, "_x") {
		return s
	}
	var units []uint16
	skip := 0
	for i, r := range s {
		if i < skip {
			continue
		}
		if r == '_' && i+7 <= len(s) && s[i+1] == 'x' && s[i+6] == '_' {
			if unit, err := strconv.ParseUint(s[i+2:i+6], 16, 16); err == nil {
				if skip = i + 7; unit != 0 {
					units = append(units, uint16(unit))
				}
				continue
			}
		}
		units = utf16.AppendRune(units, r)
	}
	return string(utf16.Decode(units))
}
