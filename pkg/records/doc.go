// Package records turns a delimited text file into rows, rows into normalised
// keys, and matches into a result file.
//
// [Open] works out how a file is written and what its columns hold. A [Rule]
// names the fields that must agree; it comes from [Table.Propose] or
// [Table.ParseRule] and is sent to the partner, so both sides normalise alike.
// [Table.Bind] finds a rule's fields in one file, [Assess] counts what the rule
// can use there, and [Binding.Keys] gives one key a row. A [Result] writes the
// matched rows.
//
// A Table holds no rows: every pass reads the source again. Workbooks are
// converted by the package records/xlsx.
package records
