import type { ExpressBridge } from '../pipeline/express-bridge.js';
import { appRouteStage } from './app-routes/stage.js';
import { capturedResponseOf, captureResponse, expressCall } from './response/handler-response.js';

export const expressBridge: ExpressBridge = {
  appRouteStage,
  expressCall,
  captureResponse,
  capturedResponseOf,
};
