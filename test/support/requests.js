// Requests as a browser's form and an API client send them.

/** `fields` is an object, or encoded text. */
export const form = (fields, { method = 'POST', ...headers } = {}) => ({
  method,
  body: typeof fields === 'string' || Buffer.isBuffer(fields) ? fields : String(new URLSearchParams(fields)),
  headers: { 'content-type': 'application/x-www-form-urlencoded', 'sec-fetch-site': 'same-origin', ...headers },
});

/** `value` is sent as it is if it is text or bytes. */
export const json = (value, { method = 'POST', ...headers } = {}) => ({
  method,
  body: typeof value === 'string' || Buffer.isBuffer(value) ? value : JSON.stringify(value),
  headers: {
    'content-type': 'application/json',
    accept: 'application/json',
    'sec-fetch-site': 'same-origin',
    ...headers,
  },
});

export function multipart(fields, headers) {
  const body = new FormData();
  for (const [name, value] of Object.entries(fields)) body.append(name, value);
  return { method: 'POST', body, headers: { 'sec-fetch-site': 'same-origin', ...headers } };
}
