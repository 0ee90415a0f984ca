//go:build !js && embedsite

package main

import (
	"embed"
	"io/fs"
)

//go:embed all:site
var embedded embed.FS

func builtInSite() (fs.FS, error) { return fs.Sub(embedded, "site") }
