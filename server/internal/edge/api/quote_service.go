package api

import (
	"context"

	jisrv1 "github.com/jisr-hub/jisr/gen/jisr/v1"
)

func (a *API) ListQuotes(ctx context.Context, req *jisrv1.ListQuotesRequest) (*jisrv1.ListQuotesResponse, error) {
	return serve(ctx, a, req, a.Quotes.List)
}

func (a *API) GetQuote(ctx context.Context, req *jisrv1.GetQuoteRequest) (*jisrv1.GetQuoteResponse, error) {
	return serve(ctx, a, req, a.Quotes.Get)
}

func (a *API) RepriceQuote(ctx context.Context, req *jisrv1.RepriceQuoteRequest) (*jisrv1.RepriceQuoteResponse, error) {
	return serve(ctx, a, req, a.Quotes.Reprice)
}

func (a *API) ApproveQuote(ctx context.Context, req *jisrv1.ApproveQuoteRequest) (*jisrv1.ApproveQuoteResponse, error) {
	return serve(ctx, a, req, a.Quotes.Approve)
}

func (a *API) RejectQuote(ctx context.Context, req *jisrv1.RejectQuoteRequest) (*jisrv1.RejectQuoteResponse, error) {
	return serve(ctx, a, req, a.Quotes.Reject)
}
