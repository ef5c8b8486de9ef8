import type { ExpressBridge } from '../pipeline/express-bridge.js';
import { appRouteStage } from './app-routes/stage.js';
import { showInputs } from './inputs.js';
import { ResponseCapture } from './response/capture.js';

export const expressBridge: ExpressBridge = {
  appRouteStage,
  showInputs,
  watchResponse: (exchange) => new ResponseCapture(exchange),
};
