package api

import (
	"context"

	jisrv1 "github.com/jisr-hub/jisr/gen/jisr/v1"
)

func (a *API) ListProducts(ctx context.Context, req *jisrv1.ListProductsRequest) (*jisrv1.ListProductsResponse, error) {
	return serve(ctx, a, req, a.Catalog.List)
}

func (a *API) GetProduct(ctx context.Context, req *jisrv1.GetProductRequest) (*jisrv1.GetProductResponse, error) {
	return serve(ctx, a, req, a.Catalog.Get)
}

func (a *API) ListCategories(
	ctx context.Context,
	req *jisrv1.ListCategoriesRequest,
) (*jisrv1.ListCategoriesResponse, error) {
	return serve(ctx, a, req, a.Catalog.Categories)
}

func (a *API) DeleteCatalog(
	ctx context.Context,
	req *jisrv1.DeleteCatalogRequest,
) (*jisrv1.DeleteCatalogResponse, error) {
	return serve(ctx, a, req, a.Catalog.Delete)
}
