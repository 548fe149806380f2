// Package layout turns the rows of a file into products. A layout is what the
// columns mean: the hub's own (canonical.go), those of one platform's export, or
// whatever a shop's own sheet has (sheet.go).
//
// [Recognise] finds a file's layout. [Source.EachProduct] gathers its rows into a
// [TextProduct] each, and [TextProduct.Parse] reads that text as values. Parsing is a
// step of its own because what 1,250 means depends on the file's other prices, which
// [TextProduct.CountMarks] counts in a first pass.
//
// # Families
//
// A platform spreads one product over several rows, which need not be neighbours:
//
//	ID  Type       SKU    Name  Price  Parent  Size
//	11  variation  cup-s        2.5    id:10   Small
//	12  simple     jam    Jam   6
//	10  variable   cup    Cup
//
// Rows 11 and 10 are a family. A first pass finds each row's family and where each
// family ends. A second holds a family's rows until its last, and then makes a variant
// of each row that can be sold, which takes what it lacks from its parent. So the file
// above gives "Jam" and then "Cup - Small", and only unfinished families are in memory.
//
// # Adding a layout
//
// An export with a product to a row needs none: add its names to guess/vocabulary.txt. Otherwise:
//
// Add one file, and name it in knownLayouts. A platform's export is described by a
// platform value, as in platform_zid.go. Anything else implements the layout interface,
// as canonical.go does.
package layout
