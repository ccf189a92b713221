export type { ActionOptions, StepOptions, VersionOptions } from './actions/action-options.js'
export type { ActionResult } from './actions/action-result.js'
export type {
  CallOf,
  CheckedActionDecorator,
  DeclaredValue,
  Fitting,
  HavingMethods,
  RecordArgument,
  RecordOf,
  ResultData,
  StreamedData,
  Returning,
  Settled,
} from './actions/action-signature.js'
export { action, type ActionArguments, type Actions } from './actions/action.js'
export type { Answering, MethodDecoratorOf } from './actions/declarations.js'
export type { ControllerOptions } from './actions/definition.js'
export { handles, type ErrorClass, type ErrorHandlers, type ErrorOf } from './actions/error-handlers.js'
export type { Awaitable } from './awaitable.js'
export { BindingError, BindingResult } from './binding/binding-result.js'
export type { BindingErrorProcessor } from './binding/binding.js'
export { DataBinder, type DataBinderOptions } from './binding/data-binder.js'
export type { RejectDetails, RejectOptions } from './binding/errors/reject-options.js'
export type { MessageCodesResolver } from './binding/message-codes.js'
export type { FieldError, ObjectError } from './binding/rejection.js'
export { validator, type JsonSchema, type Validator } from './binding/validator.js'
export {
  Command,
  type CommandClass,
  type CommandType,
  type Draft,
  type Field,
  type FieldName,
  type Fields,
  type ValueOf,
  type ValuesOf,
} from './commands/command.js'
export type {
  CheckFailure,
  FieldCheck,
  PickerContext,
  PickerOptions,
  ReferenceOptions,
  WriteRule,
} from './commands/context.js'
export {
  dateEditor,
  numberEditor,
  trimEditor,
  type AsyncEditor,
  type BuiltInEditor,
  type Editor,
  type EditorContext,
  type EditorType,
} from './commands/editor.js'
export { field } from './commands/field.js'
export type { CalendarOptions } from './commands/kinds/calendar.js'
export type { ListOptions, RowsOptions } from './commands/kinds/containers.js'
export type { CsvOptions } from './commands/kinds/csv.js'
export type { DateOptions } from './commands/kinds/dates.js'
export type { JsonValue } from './commands/kinds/json.js'
export type { NumberOptions } from './commands/kinds/numbers.js'
export type { StringOptions } from './commands/kinds/text.js'
export type { UnionOf } from './commands/kinds/union.js'
export {
  ListCommand,
  type ListCommandClass,
  type ListCommandOptions,
  type ListPage,
  type ListQuery,
  type SortName,
} from './commands/list-command.js'
export type { InputConstraints } from './commands/scalar.js'
export type { StoredFileField, StoredFileOptions } from './commands/kinds/file.js'
export type { StoredFile, Upload } from './commands/upload.js'
export { BaseCommandController } from './controllers/base-command-controller.js'
export type { BindingController, CommandControllerOptions } from './controllers/binding-controller.js'
export { CommandController } from './controllers/command-controller.js'
export { Controller } from './controllers/controller.js'
export { AbstractFormController } from './controllers/forms/abstract-form-controller.js'
export type { FormController, FormControllerOptions } from './controllers/forms/form-controller.js'
export { SimpleFormController, type SimpleFormControllerOptions } from './controllers/forms/simple-form-controller.js'
export type {
  SinglePageFormController,
  SinglePageFormOptions,
} from './controllers/forms/single-page-form-controller.js'
export {
  TwoPhaseFormController,
  type TwoPhaseFormControllerOptions,
} from './controllers/forms/two-phase-form-controller.js'
export {
  WizardFormController,
  type WizardFormControllerOptions,
} from './controllers/forms/wizard/wizard-form-controller.js'
export type { WizardPage } from './controllers/forms/wizard/wizard-pages.js'
export type { ActionState, Interceptor } from './controllers/interceptor.js'
export { MultiActionController, type MultiActionControllerOptions } from './controllers/multi-action-controller.js'
export {
  ParameterizableViewController,
  UrlFilenameViewController,
  type ParameterizableViewControllerOptions,
  type UrlFilenameViewControllerOptions,
} from './controllers/spring/view-controllers.js'
export type { RequestDiagnostics } from './dispatch/diagnostics.js'
export type { DispatcherOptions, Transaction } from './dispatch/dispatcher-options.js'
export { localeChange, type LocaleChangeOptions } from './dispatch/locale-change.js'
export type { ResourceOptions } from './dispatch/routing/resource-options.js'
export { Dispatcher } from './dispatcher.js'
export {
  ConfigurationError,
  ForbiddenError,
  NoSuchActionError,
  NotFoundError,
  RejectedValueError,
  RequestError,
  SessionRequiredError,
  StaleRecordError,
  StoreError,
  type StatusError,
} from './errors.js'
export type { CacheOptions } from './http/caching.js'
export type { CrossOriginOptions } from './http/cross-origin.js'
export type { LimitOptions } from './http/limits.js'
export type { ActionRequest, ActionResponse, UrlParameters } from './http/request/action-request.js'
export type { Call, CallMembers, CurrentUser, DraftCall, ErrorCall } from './http/request/call.js'
export type { RequestParameters } from './http/request/parameters.js'
export type { CheckContext, FieldContext } from './http/request/request-binders.js'
export type { CookieOptions } from './http/session/cookies.js'
export type { Session, SessionOptions } from './http/session/session.js'
export { FileStore } from './http/store/file-store.js'
export { MemoryStore } from './http/store/memory-store.js'
export { PostgresStore, type PostgresPool, type PostgresStoreOptions } from './http/store/servers/postgres-store.js'
export type { RedisClient } from './http/store/servers/redis-connection.js'
export { RedisStore, type RedisStoreOptions } from './http/store/servers/redis-store.js'
export type { Store, StoreOptions } from './http/store/store.js'
export type { UploadOptions } from './http/upload-folders.js'
export { MessageSource, type Resolvable } from './messages/message-source.js'
export type { OpenApiDocument, OpenApiOptions } from './openapi/document.js'
export { InternalPathMethodNameResolver } from './resolvers/internal-path.js'
export type { ListedResolver, MethodNameResolver, Resolution } from './resolvers/method-name-resolver.js'
export { ParameterMethodNameResolver, type ParameterResolverOptions } from './resolvers/parameter.js'
export { PropertiesMethodNameResolver } from './resolvers/properties.js'
export { AntPattern } from './text/ant/ant-pattern.js'
export { parseProperties } from './text/properties/properties.js'
export { CsvView } from './views/data/csv-view.js'
export { JsonView, XmlView } from './views/data/data-views.js'
export type { ButtonOptions } from './views/form-helpers/button.js'
export type { Choices, WithChoices } from './views/form-helpers/choices.js'
export type { FormRow, FormRowsOptions } from './views/form-helpers/rows.js'
export type { BoundField } from './views/form-helpers/form-field.js'
export type { Form } from './views/form-helpers/form.js'
export type { WithAttributes } from './views/templates/template-arguments.js'
export type { Attributes, Html } from './views/html.js'
export type { ListHelpers } from './views/lists/list-helpers.js'
export { ModelAndView } from './views/model-and-view.js'
export { NamedViewResolver } from './views/named-views.js'
export { ContentNegotiatingViewResolver, type NegotiationOptions } from './views/negotiation.js'
export { redirect, type Redirect, type RedirectOptions } from './views/redirect.js'
export { NunjucksViewResolver, type NunjucksOptions } from './views/templates/nunjucks-views.js'
export type { FormatDateOptions, FormatNumberOptions } from './views/templates/template-filters.js'
export {
  templateHelpers,
  type MessageHelper,
  type MvcHelpers,
  type PageHelpers,
  type TemplateHelpers,
  type UrlHelper,
} from './views/templates/template-helpers.js'
export type { Model, View, ViewResolver, Views } from './views/view.js'
