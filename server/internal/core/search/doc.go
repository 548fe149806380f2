// Package search keeps the index of products' words, and finds products by them.
// All folding happens here, so the database only compares tokens.
//
// Results are ranked without scoring every match, so a page costs the same in a
// catalog of any size. A search goes through tiers, each a wider way of matching,
// and lists one in full before the next. Within a tier the index yields keys in
// order, and a key starts with the length of the product's titles, so the shortest
// titles come first with no sorting.
package search
