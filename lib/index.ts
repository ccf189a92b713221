export { BindingError, BindingResult } from './binding/binding-result.js'
export type { FieldError, ObjectError } from './binding/rejection.js'
export type { BindingErrorProcessor } from './binding/binding.js'
export { DataBinder, type DataBinderOptions } from './binding/data-binder.js'
export type { MessageCodesResolver } from './binding/message-codes.js'
export { validator, type Validator } from './binding/validator.js'
export { Command } from './commands/command.js'
export type { CommandClass, CommandType, Draft, Field, Fields, ValueOf, ValuesOf } from './commands/command.js'
export { dateEditor, numberEditor, trimEditor } from './commands/editor.js'
export type { ReferenceOptions } from './commands/context.js'
export type { AsyncEditor, BuiltInEditor, Editor, EditorContext } from './commands/editor.js'
export { field } from './commands/field.js'
export type { CalendarOptions } from './commands/kinds/calendar.js'
export type { ListOptions, RowsOptions } from './commands/kinds/containers.js'
export type { DateOptions } from './commands/kinds/dates.js'
export type { NumberOptions } from './commands/kinds/numbers.js'
export type { StringOptions } from './commands/kinds/text.js'
export type { UnionOf } from './commands/kinds/union.js'
export type { CheckFailure, FieldCheck } from './commands/context.js'
export type { Upload } from './commands/upload.js'
export type { ActionOptions } from './actions/action-options.js'
export { action, type Actions } from './actions/action.js'
export { BaseCommandController } from './controllers/base-command-controller.js'
export type { CommandControllerOptions } from './controllers/binding-controller.js'
export type { ActionResult } from './actions/action-result.js'
export type { ControllerOptions } from './actions/definition.js'
export { CommandController } from './controllers/command-controller.js'
export { Controller } from './controllers/controller.js'
export type { DispatcherOptions, Transaction } from './dispatch/dispatcher-options.js'
export { handles, type ErrorHandlers } from './actions/error-handlers.js'
export { AbstractFormController } from './controllers/forms/abstract-form-controller.js'
export type { Interceptor } from './controllers/interceptor.js'
export { MultiActionController, type MultiActionControllerOptions } from './controllers/multi-action-controller.js'
export { SimpleFormController, type SimpleFormControllerOptions } from './controllers/forms/simple-form-controller.js'
export {
  TwoPhaseFormController,
  type TwoPhaseFormControllerOptions,
} from './controllers/forms/two-phase-form-controller.js'
export {
  WizardFormController,
  type WizardFormControllerOptions,
} from './controllers/forms/wizard/wizard-form-controller.js'
export type { RequestDiagnostics } from './dispatch/diagnostics.js'
export { localeChange, type LocaleChangeOptions } from './dispatch/locale-change.js'
export {
  ParameterizableViewController,
  UrlFilenameViewController,
  type ParameterizableViewControllerOptions,
  type UrlFilenameViewControllerOptions,
} from './controllers/spring/view-controllers.js'
export { Dispatcher } from './dispatcher.js'
export type { OpenApiDocument } from './openapi/document.js'
export {
  ConfigurationError,
  NoSuchActionError,
  NotFoundError,
  RejectedValueError,
  RequestError,
  SessionRequiredError,
  StoreError,
} from './errors.js'
export type { ActionRequest, ActionResponse } from './http/request/action-request.js'
export type { Call, DraftCall, ErrorCall } from './http/request/call.js'
export type { CheckContext, FieldContext } from './http/request/request-binders.js'
export { FileStore } from './http/store/file-store.js'
export { MemoryStore } from './http/store/memory-store.js'
export { PostgresStore, type PostgresPool, type PostgresStoreOptions } from './http/store/servers/postgres-store.js'
export { RedisStore } from './http/store/servers/redis-store.js'
export type { Session } from './http/session/session.js'
export type { Store, StoreOptions } from './http/store/store.js'
export { MessageSource } from './messages/message-source.js'
export { InternalPathMethodNameResolver } from './resolvers/internal-path.js'
export type { MethodNameResolver } from './resolvers/method-name-resolver.js'
export { ParameterMethodNameResolver } from './resolvers/parameter.js'
export { PropertiesMethodNameResolver } from './resolvers/properties.js'
export { AntPattern } from './text/ant/ant-pattern.js'
export { parseProperties } from './text/properties/properties.js'
export { JsonView, XmlView } from './views/data/data-views.js'
export { ModelAndView } from './views/model-and-view.js'
export { NamedViewResolver } from './views/named-views.js'
export { ContentNegotiatingViewResolver } from './views/negotiation.js'
export { NunjucksViewResolver } from './views/templates/nunjucks-views.js'
export { redirect, type Redirect } from './views/redirect.js'
export { templateHelpers, type PageHelpers, type TemplateHelpers } from './views/templates/template-helpers.js'
export type { Model, View, ViewResolver } from './views/view.js'
