// Package xlsx converts a workbook's sheet to text that records.Open reads, and
// writes results as workbooks. It is apart from package records so that a
// program which never sees a workbook does not carry excelize.
//
// excelize reads the workbook's structure and styles. The cells are streamed
// here, because its row reader gives a cell's value or its formatted text but
// never its format, ends without an error at malformed XML, and keeps the whole
// sheet in memory or in a temporary file.
package xlsx

import (
	"archive/zip"
	"bytes"
	"context"
	"encoding/xml"
	"errors"
	"fmt"
	"io"
	"path"
	"slices"
	"strings"

	"github.com/xuri/excelize/v2"

	"github.com/blindmatch/blindmatch/pkg/records"
)

// Limits on a workbook. Beyond them the error is of kind [records.KindLimit].
const (
	MaxSheetSize = 2 << 30   // bytes of a sheet's XML, unpacked
	MaxTextSize  = 512 << 20 // bytes of a sheet as CSV, and of the workbook's strings
	MaxExpansion = 200       // unpacked size over packed size, for anything above 16 MiB

	maxStructureSize = 16 << 20 // the list of sheets, or the styles
	freeExpansion    = 16 << 20
)

// Sheet is one sheet of a workbook as text.
type Sheet struct {
	Name     string   `json:"name"`
	Sheets   []string `json:"sheets"` // all that are not hidden, and this one
	Warnings []string `json:"warnings"`
	// CSV has dates as YYYY-MM-DD, numbers in full, and the zeros that a format
	// such as 00000 shows.
	CSV []byte `json:"-"`
}

// Convert reads the sheet of the given name. With no name it reads the first
// visible sheet that holds a table. Bad input gives a [*records.Error].
func Convert(ctx context.Context, name string, src records.Source, sheet string) (*Sheet, error) {
	b := &book{name: name, size: src.Size()}
	s, err := b.convert(ctx, src, sheet)
	var known *records.Error
	switch {
	case err == nil:
		return s, nil
	case ctx.Err() != nil:
		return nil, ctx.Err()
	case errors.As(err, &known):
		return nil, known
	}
	return nil, refuse(records.KindFormat, "%s is a damaged workbook (%v); open it in a spreadsheet and save it again as .xlsx or CSV", name, err)
}

func refuse(kind records.Kind, format string, args ...any) *records.Error {
	return &records.Error{Kind: kind, Message: records.Printable(fmt.Sprintf(format, args...))}
}

// book is an opened workbook.
type book struct {
	name    string
	size    int64
	parts   map[string]*zip.File // by lower-case path
	sheets  []sheetRef
	formats []format // by style index
	epoch04 bool     // dates count from 1904
	strings stringTable
}

type sheetRef struct {
	name, part string
	hidden     bool
}

func (b *book) convert(ctx context.Context, src records.Source, wanted string) (*Sheet, error) {
	if err := b.open(ctx, src); err != nil {
		return nil, err
	}
	candidates := slices.DeleteFunc(slices.Clone(b.sheets), func(s sheetRef) bool {
		return wanted == "" && s.hidden || wanted != "" && !strings.EqualFold(strings.TrimSpace(s.name), strings.TrimSpace(wanted))
	})
	if len(candidates) == 0 && wanted != "" {
		e := refuse(records.KindOption, "%s has no sheet %q; it has %q", b.name, wanted, b.sheetNames(wanted))
		e.Option, e.Choices = "sheet", b.sheetNames(wanted)
		return nil, e
	}
	var best *grid
	for _, ref := range candidates {
		g, err := b.readSheet(ctx, ref)
		if err != nil {
			return nil, err
		}
		if g.filled > 0 && (best == nil || g.isTable()) {
			best = g
		}
		if g.isTable() {
			break
		}
	}
	if best == nil {
		e := refuse(records.KindFormat, "%s has no values in the sheet that was read; choose a sheet that holds the list", b.name)
		e.Option, e.Choices = "sheet", b.sheetNames(wanted)
		return nil, e
	}
	s := &Sheet{Name: best.sheet, Sheets: b.sheetNames(best.sheet), Warnings: []string{}, CSV: best.csv()}
	if best.uncomputed != "" {
		s.Warnings = append(s.Warnings, "Cell "+best.uncomputed+" and perhaps others hold a formula without its result, and count as blank. Open the workbook in a spreadsheet and save it.")
	}
	return s, nil
}

func (b *book) sheetNames(chosen string) []string {
	names := []string{}
	for _, s := range b.sheets {
		if !s.hidden || s.name == chosen {
			names = append(names, s.name)
		}
	}
	return names
}

func (b *book) open(ctx context.Context, src records.Source) error {
	archive, err := zip.NewReader(src, b.size)
	if err != nil && !errors.Is(err, zip.ErrInsecurePath) {
		return err
	}
	b.parts = map[string]*zip.File{}
	for _, f := range archive.File {
		b.parts[strings.ToLower(strings.TrimPrefix(strings.ReplaceAll(f.Name, `\`, "/"), "/"))] = f
	}
	if b.parts["xl/workbook.xml"] == nil {
		return refuse(records.KindFormat, "%s is %s", b.name, b.otherArchive())
	}
	targets, stringsPart, err := b.relationships()
	if err != nil {
		return err
	}
	if err := b.readStructure(targets); err != nil {
		return err
	}
	if b.parts[stringsPart] == nil {
		return nil
	}
	return b.readStrings(ctx, stringsPart)
}

func (b *book) otherArchive() string {
	switch {
	case b.parts["xl/workbook.bin"] != nil:
		return "a binary workbook (.xlsb); save it as .xlsx or CSV"
	case b.parts["content.xml"] != nil:
		return "an OpenDocument file; save it as .xlsx or CSV"
	case b.parts["word/document.xml"] != nil:
		return "a Word document; copy the table into a spreadsheet and save it as .xlsx or CSV"
	case b.parts["index/document.iwa"] != nil:
		return "a Numbers document; export it as .xlsx or CSV"
	}
	return "a ZIP archive, not a workbook; unpack it first"
}

// part opens a member of the archive. archive/zip holds it to its stated size.
func (b *book) part(name string, limit uint64) (io.ReadCloser, error) {
	f := b.parts[name]
	if f == nil {
		return nil, fmt.Errorf("%s is missing", name)
	}
	if f.UncompressedSize64 > limit {
		return nil, b.tooLarge(fmt.Sprintf("unpacks to more than the limit of %d MiB", limit>>20))
	}
	if f.UncompressedSize64 > min(freeExpansion, limit/16) && f.UncompressedSize64/MaxExpansion > min(f.CompressedSize64, uint64(b.size)) {
		return nil, b.tooLarge(fmt.Sprintf("unpacks to more than the limit of %d times its size", MaxExpansion))
	}
	return f.Open()
}

func (b *book) tooLarge(how string) error {
	return refuse(records.KindLimit, "%s %s; save the sheet as CSV", b.name, how)
}

// relationships returns the part of each worksheet by its id, and that of the strings.
func (b *book) relationships() (sheets map[string]string, stringsPart string, err error) {
	r, err := b.part("xl/_rels/workbook.xml.rels", maxStructureSize)
	if err != nil {
		return nil, "", err
	}
	defer r.Close()
	var list struct {
		Relationship []struct {
			ID     string `xml:"Id,attr"`
			Type   string `xml:",attr"`
			Target string `xml:",attr"`
		}
	}
	if err := xml.NewDecoder(r).Decode(&list); err != nil {
		return nil, "", err
	}
	sheets, stringsPart = map[string]string{}, "xl/sharedstrings.xml"
	for _, rel := range list.Relationship {
		target, absolute := strings.CutPrefix(strings.ToLower(strings.ReplaceAll(rel.Target, `\`, "/")), "/")
		if !absolute {
			target = path.Join("xl", target)
		}
		switch path.Base(rel.Type) {
		case "worksheet":
			sheets[rel.ID] = target
		case "sharedStrings":
			stringsPart = target
		}
	}
	return sheets, stringsPart, nil
}

// readStructure gives excelize the workbook without its cells.
func (b *book) readStructure(targets map[string]string) error {
	var outline bytes.Buffer
	w := zip.NewWriter(&outline)
	for _, name := range []string{"_rels/.rels", "xl/workbook.xml", "xl/_rels/workbook.xml.rels", "xl/styles.xml"} {
		if b.parts[name] == nil {
			continue
		}
		r, err := b.part(name, maxStructureSize)
		if err != nil {
			return err
		}
		dst, err := w.CreateHeader(&zip.FileHeader{Name: name})
		if err == nil {
			_, err = io.Copy(dst, r)
		}
		if err := errors.Join(err, r.Close()); err != nil {
			return err
		}
	}
	if err := w.Close(); err != nil {
		return err
	}
	f, err := excelize.OpenReader(&outline)
	if err != nil {
		return err
	}
	defer f.Close()
	props, err := f.GetWorkbookProps()
	if err != nil {
		return err
	}
	b.epoch04 = props.Date1904 != nil && *props.Date1904
	for _, s := range f.WorkBook.Sheets.Sheet {
		if part, ok := targets[s.ID]; ok {
			b.sheets = append(b.sheets, sheetRef{s.Name, part, s.State != "" && s.State != "visible"})
		}
	}
	b.formats = formatsOf(f)
	return nil
}
