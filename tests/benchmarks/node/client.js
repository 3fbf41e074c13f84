// The jobs done with the official Node SDK. Arguments: WORK ROWS PAGE_SIZE.

import { writeSync } from "node:fs";
import process from "node:process";

import { Client, MultiCallRequest, requests } from "merchantapi";

/** @import { ListQuery, Page, ProductUpdate, Request, Response } from "merchantapi" */

const [work, rows, pageSize] = [process.argv[2], Number(process.argv[3]), Number(process.argv[4])];
const client = new Client(setting("MIVA_URL"), setting("MIVA_API_TOKEN"), setting("MIVA_SIGNING_KEY"), {
  default_store_code: setting("MIVA_STORE_CODE"),
});
const totals = { rows: 0, ids: 0, characters: 0, money: 0 };

/**
 * @param {string} name
 * @returns {string}
 */
function setting(name) {
  const value = process.env[name];
  if (value === undefined) throw new Error(`${name} is not set`);
  return value;
}

/**
 * Adds whole ten-thousandths, as a sum of floats would drift.
 * @param {number} amount
 * @returns {void}
 */
function addMoney(amount) {
  totals.money += Math.round(amount * 10_000);
}

/**
 * @template {Response} R
 * @param {Request<R>} request
 * @returns {Promise<R>}
 */
async function send(request) {
  const response = await request.promise();
  if (!response.isSuccess()) throw new Error(response.getErrorMessage());
  return response;
}

/**
 * Pages by offset, as the vendor advises.
 * @template {Page} P
 * @param {ListQuery<P>} query
 * @param {(page: P) => void} visit
 * @returns {Promise<void>}
 */
async function eachPage(query, visit) {
  query.setSort("id").setCount(pageSize);
  for (let offset = 0, total = 1; offset < total; offset += pageSize) {
    query.setOffset(offset);
    const page = await send(query);
    total = page.getTotalCount();
    visit(page);
  }
}

/**
 * @param {number} call
 * @returns {ProductUpdate}
 */
function priceUpdate(call) {
  return new requests.ProductUpdate(client).setEditProduct(`item-${call}`).setProductPrice((call + 100) / 100);
}

/** @returns {Promise<void>} */
async function calls() {
  for (let call = 0; call < rows; call++) {
    await send(priceUpdate(call));
    totals.rows += 1;
  }
}

/** @returns {Promise<void>} */
async function updates() {
  for (let first = 0; first < rows; first += pageSize) {
    const multicall = new MultiCallRequest(client);
    const operation = multicall.operation();
    for (let call = first; call < Math.min(first + pageSize, rows); call++) operation.addRequest(priceUpdate(call));
    totals.rows += (await send(multicall)).getResponses().filter((response) => response.isSuccess()).length;
  }
}

/** @returns {Promise<void>} */
function products() {
  return eachPage(new requests.ProductListLoadQuery(client), (page) => {
    for (const product of page.getProducts()) {
      totals.rows += 1;
      totals.ids += product.getId();
      totals.characters += product.getName().length;
      addMoney(product.getPrice().toNumber());
    }
  });
}

/** @returns {Promise<void>} */
function orders() {
  const query = new requests.OrderListLoadQuery(client).setOnDemandColumns(["items", "charges", "payments"]);
  return eachPage(query, (page) => {
    for (const order of page.getOrders()) {
      totals.rows += 1;
      totals.ids += order.getId();
      addMoney(order.getTotal());
      for (const item of order.getItems()) {
        totals.characters += item.getName().length;
        addMoney(item.getPrice().toNumber());
      }
      for (const charge of order.getCharges()) addMoney(charge.getAmount());
      for (const payment of order.getPayments()) addMoney(payment.getAmount());
    }
  });
}

/** @returns {Promise<void>} */
function exportProducts() {
  const columns = ["descrip", "product_inventory", "CustomField_Values:*"];
  return eachPage(new requests.ProductListLoadQuery(client).setOnDemandColumns(columns), (page) => {
    const lines = page.getProducts().map((product) => `${JSON.stringify(product)}\n`);
    writeSync(process.stdout.fd, lines.join(""));
  });
}

const job = new Map(Object.entries({ calls, updates, products, orders, export: exportProducts })).get(work);
if (job === undefined || !(pageSize > 0)) throw new Error("usage: calls|updates|products|orders|export ROWS PAGE_SIZE");
await job();
if (work !== "export") process.stdout.write(`${JSON.stringify(totals)}\n`);
