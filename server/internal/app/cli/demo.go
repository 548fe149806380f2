package cli

import "github.com/jisr-hub/jisr/server/internal/app/demo"

type demoCommand struct {
	//nolint:lll // A struct tag cannot be wrapped.
	Listen string `default:"127.0.0.1:0" env:"JISR_DEMO_LISTEN" help:"The loopback address to serve on. Port 0 is any free one."`
	Stay   bool   `help:"Stay up afterwards, for exploring."`
}

func (c *demoCommand) Run(t *terminal) error {
	return demo.Run(t.ctx, t.stdout, c.Listen, c.Stay)
}
