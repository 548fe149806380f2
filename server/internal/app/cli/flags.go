package cli

import (
	"cmp"
	"errors"
	"fmt"
	"strings"

	jisr "github.com/jisr-hub/jisr/client/go"
	"github.com/jisr-hub/jisr/server/internal/base/enum"
)

// hubFlags are the flags of every command that calls a hub.
type hubFlags struct {
	URL        string `default:"http://127.0.0.1:8080" help:"The hub's address."`
	Key        string `help:"A key of the shop."`
	AdminToken string `help:"The operator's token, used if there is no --key."`
}

// Validate is called by the parser.
func (f *hubFlags) Validate() error {
	if f.Key == "" && f.AdminToken == "" {
		return errors.New("give a key in JISR_KEY or --key, or the operator's token in JISR_ADMIN_TOKEN")
	}
	return nil
}

func (f *hubFlags) config() jisr.Config {
	// A person would rather see the error than wait for retries.
	return jisr.Config{URL: f.URL, Key: cmp.Or(f.Key, f.AdminToken), MaxAttempts: 1}
}

func (f *hubFlags) client() *jisr.Client {
	return jisr.New(f.config())
}

// shopArg is for a command that names its shop in an argument.
type shopArg struct {
	hubFlags
	Shop string `arg:"" help:"The shop's public key, pk_live_…."`
}

// shopFlag is for a command that a shop's key runs without naming the shop.
type shopFlag struct {
	hubFlags
	Shop string `help:"The shop's public key. Only the operator's token needs it."`
}

func (f *shopFlag) client() *jisr.Client {
	config := f.config()
	config.Shop = f.Shop
	return jisr.New(config)
}

type pageFlag struct {
	PageToken string `help:"The next_page_token of the page before."`
}

// named is an enum given by its name.
type named[E enum.Type] struct{ value E }

func (n *named[E]) UnmarshalText(text []byte) error {
	n.value = enum.Parse[E](string(text))
	if n.value == 0 {
		return fmt.Errorf("must be one of %s", strings.Join(enum.Names(n.value.Descriptor()), ", "))
	}
	return nil
}
