export { PrebakeError } from '../../base/diagnostics/diagnostic.js';
export { appSettings } from './app-settings.js';
export { openSettings } from './settings.js';
export type {
  AppSettingsOptions,
  Change,
  Commit,
  Origin,
  Settings,
  SettingsOptions,
  Writer,
} from './types.js';
