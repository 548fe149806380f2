package api

import (
	"context"

	jisrv1 "github.com/jisr-hub/jisr/gen/jisr/v1"
)

func (a *API) ListCustomers(
	ctx context.Context,
	req *jisrv1.ListCustomersRequest,
) (*jisrv1.ListCustomersResponse, error) {
	return serve(ctx, a, req, a.Customers.List)
}

func (a *API) GetCustomer(ctx context.Context, req *jisrv1.GetCustomerRequest) (*jisrv1.GetCustomerResponse, error) {
	return serve(ctx, a, req, a.Customers.Get)
}

func (a *API) UpdateCustomer(
	ctx context.Context,
	req *jisrv1.UpdateCustomerRequest,
) (*jisrv1.UpdateCustomerResponse, error) {
	return serve(ctx, a, req, a.Customers.Update)
}

func (a *API) EraseCustomer(
	ctx context.Context,
	req *jisrv1.EraseCustomerRequest,
) (*jisrv1.EraseCustomerResponse, error) {
	return serve(ctx, a, req, a.Customers.Erase)
}
