//go:build js

// Command sheets converts between workbooks and CSV in a worker. It is apart from the core because
// it is larger, and most visitors never need it.
package main

import (
	"context"
	"io"

	"github.com/blindmatch/blindmatch/pkg/records/xlsx"
	"github.com/blindmatch/blindmatch/wasm/internal/bridge"
)

func main() {
	bridge.Serve(map[string]bridge.Method{"read": bridge.With(read), "write": write}, nil)
}

func read(ctx context.Context, call *bridge.Call, args struct{ Name, Sheet string }) (any, error) {
	sheet, err := xlsx.Convert(ctx, args.Name, call.Input(), args.Sheet)
	if err != nil {
		return nil, err
	}
	return sheet, call.Output(ctx, "text/csv", func(w io.Writer) error {
		_, err := w.Write(sheet.CSV)
		return err
	})
}

func write(ctx context.Context, call *bridge.Call) (any, error) {
	const mediaType = "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet"
	return nil, call.Output(ctx, mediaType, func(w io.Writer) error {
		return xlsx.FromCSV(ctx, w, call.Input().Reader())
	})
}
