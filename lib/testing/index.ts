export type { FormValues, SubmitOptions } from './submission.js'
export { testClient, type TestClient } from './test-client.js'
export type { TestRequest } from './test-request.js'
export type { TestResponse } from './test-response.js'
