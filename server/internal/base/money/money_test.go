package money_test

import (
	"errors"
	"math/big"
	"testing"

	"github.com/jisr-hub/jisr/server/internal/base/money"
)

func TestParsePrice(t *testing.T) {
	prices := map[string]int64{
		"1.005":            1005,
		"14.000000":        14000,
		"0":                0,
		"-0.0":             0,
		".5":               500,
		"5.":               5000,
		"+2":               2000,
		"007.10":           7100,
		"1.5e2":            150000,
		"1005E-3":          1005,
		"999999999999.999": money.Max,
	}
	for text, want := range prices {
		got, err := money.ParsePrice(text)
		if err != nil || got != want {
			t.Errorf("%q is %d, %v; want %d", text, got, err, want)
		}
	}
}

func TestParsePriceSaysWhyItRefuses(t *testing.T) {
	refusals := map[string]error{
		"1.2345":        money.ErrTooFine,
		"1e-4":          money.ErrTooFine,
		"-1":            money.ErrNegative,
		"1000000000000": money.ErrTooLarge,
		"1e9999":        money.ErrTooLarge,
		"":              money.ErrSyntax,
		".":             money.ErrSyntax,
		"1.2.3":         money.ErrSyntax,
		"1,5":           money.ErrSyntax,
		"NaN":           money.ErrSyntax,
		"--1":           money.ErrSyntax,
		"-+1":           money.ErrSyntax,
		"1e":            money.ErrSyntax,
		"0x10":          money.ErrSyntax,
	}
	for text, want := range refusals {
		_, err := money.ParsePrice(text)
		if !errors.Is(err, want) {
			t.Errorf("%q gives %v, want %v", text, err, want)
		}
	}
}

func TestFormatLosesNoFils(t *testing.T) {
	cases := []struct {
		fils     int64
		decimals int
		want     string
	}{
		{fils: 8900, decimals: 2, want: "8.90"},
		{fils: 8905, decimals: 2, want: "8.905"},
		{fils: 5, decimals: 3, want: "0.005"},
		{fils: 2000, decimals: 0, want: "2"},
		{fils: -1500, decimals: 0, want: "-1.5"},
		{fils: 0, decimals: 2, want: "0.00"},
	}
	for _, each := range cases {
		if got := money.Format(each.fils, each.decimals); got != each.want {
			t.Errorf("%d is %q, want %q", each.fils, got, each.want)
		}
	}
}

func FuzzScaleAgreesWithExactArithmetic(f *testing.F) {
	for _, seed := range []string{"1.005", "-12e2", "0.000", ".5e-1"} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, text string) {
		got, err := money.Scale(text, 3)
		if err != nil {
			return
		}

		exact, ok := new(big.Rat).SetString(text)
		if !ok || exact.Cmp(big.NewRat(got, 1000)) != 0 {
			t.Fatalf("%q is %d fils, but exactly %v", text, got, exact)
		}
	})
}
