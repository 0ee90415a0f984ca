//go:build !js && !embedsite

package main

import (
	"embed"
	"io/fs"
)

// nosite is a page that says how to get the real one.
//
//go:embed nosite
var nosite embed.FS

func builtInSite() (fs.FS, error) { return fs.Sub(nosite, "nosite") }
