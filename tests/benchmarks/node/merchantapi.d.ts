// The SDK ships no types. These cover what client.js uses.
declare module "merchantapi" {
  interface Decimal {
    toNumber(): number;
  }

  interface Priced {
    getName(): string;
    getPrice(): Decimal;
  }

  interface Product extends Priced {
    getId(): number;
  }

  interface Order {
    getId(): number;
    getTotal(): number;
    getItems(): Priced[];
    getCharges(): { getAmount(): number }[];
    getPayments(): { getAmount(): number }[];
  }

  interface Response {
    isSuccess(): boolean;
    getErrorMessage(): string;
  }

  interface Page extends Response {
    getTotalCount(): number;
  }

  interface Request<R> {
    promise(): Promise<R>;
  }

  interface ListQuery<P> extends Request<P> {
    setSort(field: string): this;
    setOffset(offset: number): void;
    setCount(count: number): this;
    setOnDemandColumns(columns: string[]): this;
  }

  interface ProductUpdate extends Request<Response> {
    setEditProduct(code: string): this;
    setProductPrice(price: number): this;
  }

  class Client {
    constructor(url: string, token: string, signingKey: string, options: { default_store_code: string });
  }

  class MultiCallRequest {
    constructor(client: Client);
    operation(): { addRequest(request: ProductUpdate): void };
    promise(): Promise<Response & { getResponses(): Response[] }>;
  }

  const requests: {
    ProductUpdate: new (client: Client) => ProductUpdate;
    ProductListLoadQuery: new (client: Client) => ListQuery<Page & { getProducts(): Product[] }>;
    OrderListLoadQuery: new (client: Client) => ListQuery<Page & { getOrders(): Order[] }>;
  };
}
