// What has become of each public and protected method of Spring 3.2's controller and binding classes. The warnings at
// start-up, `check` and `migrate` read this table, and a spec holds the manual and our classes to it.

/** Methods of one Spring class that have a different name here, or are left out, for one reason. */
export interface MemberChange {
  readonly names: readonly string[]
  /** The members or options to use instead. Without any, the methods are left out. */
  readonly replacements: readonly string[]
  /** What to write, or why the methods are left out. Whole sentences, with names in backticks. */
  readonly advice: string
  /** Whether Spring calls a subclass's version, so that defining one here is a mistake. */
  readonly isHook: boolean
}

/** The methods that one Spring class declares. */
export interface SpringClass {
  /** The class that Spring derives it from, if that is in the table. */
  readonly parent?: string
  /** Our exported class that takes its place. */
  readonly here: string
  /** The methods that are here under their name. */
  readonly same: readonly string[]
  /** Bean properties that are options of the same name. Their getters and setters are left out, unless in `same`. */
  readonly properties: readonly string[]
  readonly changes: readonly MemberChange[]
}

const words = (text: string): string[] => text.split(/\s+/).filter(Boolean)

function method(names: string, replacements: string, advice: string): MemberChange {
  return { names: words(names), replacements: words(replacements), advice, isHook: false }
}

function hook(names: string, replacements: string, advice: string): MemberChange {
  return { ...method(names, replacements, advice), isHook: true }
}

const INITIALIZER = method(
  'setWebBindingInitializer getWebBindingInitializer',
  'initBinder',
  "Use the dispatcher's option `initBinder`, or override `initBinder`.",
)

/** Spring's classes, by name. Those of the portlet framework start with `portlet.`. */
export const SPRING_CLASSES: Readonly<Record<string, SpringClass>> = {
  WebContentGenerator: {
    here: 'Controller',
    same: words('preventCaching cacheForSeconds applyCacheSeconds'),
    properties: words(`supportedMethods requireSession cacheSeconds alwaysMustRevalidate
      useExpiresHeader useCacheControlHeader useCacheControlNoStore`),
    changes: [method('checkAndPrepare', '', 'The dispatcher applies the options before every action.')],
  },
  AbstractController: {
    parent: 'WebContentGenerator',
    here: 'Controller',
    same: ['handleRequest'],
    properties: ['synchronizeOnSession'],
    changes: [hook('handleRequestInternal', 'handleRequest', 'Override `handleRequest(request, response)`.')],
  },
  MultiActionController: {
    parent: 'AbstractController',
    here: 'MultiActionController',
    same: words('newCommandObject bind createBinder initBinder'),
    properties: words('delegate methodNameResolver validators'),
    changes: [
      hook(
        'handleRequestInternal',
        'interceptors',
        'To run code around every action, list it in the option `interceptors`.',
      ),
      hook(
        'handleNoSuchRequestHandlingMethod',
        'handleNoSuchAction',
        'Override `handleNoSuchAction(request, response, error)`.',
      ),
      hook('getLastModified', '', "Name a method that returns a `Date` in the action's option `lastModified`."),
      hook('getCommandName', 'commandName', 'Set the option `commandName`, or `binder.objectName` in `initBinder`.'),
      hook('getExceptionHandler', '', 'Declare each handler with `@handles(ErrorClass)`.'),
      method('invokeNamedMethod', '', 'Call the method yourself, or return `forward:` and its URL.'),
      INITIALIZER,
    ],
  },
  BaseCommandController: {
    parent: 'AbstractController',
    here: 'BaseCommandController',
    same: words(`getCommandName getCommandClass getCommand bindAndValidate suppressBinding createBinder initBinder
      onBind suppressValidation onBindAndValidate`),
    properties: words(`commandName commandClass validator validators validateOnBinding messageCodesResolver
      bindingErrorProcessor propertyEditorRegistrars`),
    changes: [
      hook('initApplicationContext', '', 'Do this work in the constructor.'),
      hook('useDirectFieldAccess', '', 'Remove it. A command has no setters, so its fields are always set directly.'),
      method('createCommand', 'getCommandClass', 'Write `new Order()`, or instantiate `getCommandClass()`.'),
      method('checkCommand', '', 'The class of every command that a hook returns is checked for you.'),
      method('prepareBinder', 'createBinder', '`createBinder` returns a binder that is prepared already.'),
      method('setPropertyEditorRegistrar', 'propertyEditorRegistrars', 'Use the option `propertyEditorRegistrars`.'),
      INITIALIZER,
    ],
  },
  AbstractCommandController: {
    parent: 'BaseCommandController',
    here: 'CommandController',
    same: ['handle'],
    properties: [],
    changes: [],
  },
  AbstractFormController: {
    parent: 'BaseCommandController',
    here: 'AbstractFormController',
    same: words(`isFormSubmission showNewForm onBindOnNewForm formBackingObject currentFormObject showForm referenceData
      processFormSubmission handleInvalidSubmit`),
    properties: words('bindOnNewForm sessionForm'),
    changes: [
      hook(
        'getCommand',
        'formBackingObject currentFormObject',
        'Override `formBackingObject`, or `currentFormObject` for a stored command.',
      ),
      hook(
        'getFormSessionAttributeName',
        '',
        'Remove it. Each form is stored under its own id, which `f.state()` prints.',
      ),
      method('getErrorsForNewForm', 'showNewForm', 'Call `showNewForm(request, response)`, which also shows the form.'),
    ],
  },
  SimpleFormController: {
    parent: 'AbstractFormController',
    here: 'SimpleFormController',
    same: words(`getFormView getSuccessView showForm referenceData processFormSubmission suppressValidation
      isFormChangeRequest onFormChange onSubmit doSubmitAction`),
    properties: words('formView successView'),
    changes: [],
  },
  CancellableFormController: {
    parent: 'SimpleFormController',
    here: 'SimpleFormController',
    same: words('getCancelView isFormSubmission suppressValidation processFormSubmission isCancelRequest onCancel'),
    properties: words('cancelView cancelParamKey'),
    changes: [],
  },
  AbstractWizardFormController: {
    parent: 'AbstractFormController',
    here: 'WizardFormController',
    same: words(`getPages getPageCount onBindAndValidate isFormSubmission referenceData showForm showPage getViewName
      getInitialPage handleInvalidSubmit getTargetPage validatePage postProcessPage processFinish processCancel`),
    properties: words('pages pageAttribute allowDirtyBack allowDirtyForward'),
    changes: [
      hook('isFinishRequest', 'processFinish', 'Name the submit button `_finish`. It leads to `processFinish`.'),
      hook('isCancelRequest', 'processCancel', 'Name the submit button `_cancel`. It leads to `processCancel`.'),
      hook(
        'getCurrentPage',
        '',
        'The hooks are given the page as an argument. The form sends it in `_page`, which `f.state()` prints.',
      ),
      hook('getPageSessionAttributeName', '', 'Remove it. The page is stored with its form.'),
      hook(
        'processFormSubmission',
        'postProcessPage getTargetPage processFinish',
        'Override `postProcessPage`, `getTargetPage` or `processFinish`.',
      ),
    ],
  },
  'portlet.SimpleFormController': {
    parent: 'AbstractFormController',
    here: 'TwoPhaseFormController',
    same: words(`getFormView getSuccessView showForm referenceData renderFormSubmission processFormSubmission
      suppressValidation isFormChangeRequest onFormChange onSubmitRender onSubmitAction doSubmitAction renderInvalidSubmit`),
    properties: words('formView successView redirectAction renderParameters'),
    changes: [
      hook(
        'handleActionRequest handleActionRequestInternal',
        'processFormSubmission',
        'Override `processFormSubmission`, which runs in the action phase.',
      ),
      hook(
        'handleRenderRequest handleRenderRequestInternal',
        'renderFormSubmission',
        'Override `renderFormSubmission` or `showForm`, which run in the render phase.',
      ),
      hook(
        'isInvalidSubmission',
        'handleInvalidSubmit renderInvalidSubmit',
        'The stored form decides. Override `handleInvalidSubmit` or `renderInvalidSubmit`.',
      ),
      hook(
        'getFormSubmitParameterName getInvalidSubmitParameterName',
        '',
        'Remove it. The parameters are always `form-submit` and `invalid-submit`.',
      ),
      hook('currentFormObject', 'onBind', 'Bring the stored command up to date in `onBind`.'),
      hook('passRenderParameters', 'renderParameters', 'List the parameters in the option `renderParameters`.'),
      hook(
        'getRenderCommandSessionAttributeName getRenderErrorsSessionAttributeName',
        '',
        'Remove it. Each form keeps its own command and errors for the render phase.',
      ),
      method(
        'getRenderCommand getRenderErrors setRenderCommandAndErrors',
        '',
        'The hooks of the render phase are given the command and its errors as arguments.',
      ),
      method('setFormSubmit setInvalidSubmit', '', 'The redirect to the render phase sets these parameters.'),
      method('setRenderWhenMinimized isRenderWhenMinimized', '', 'There is no portal, so nothing is minimized.'),
    ],
  },
  UrlFilenameViewController: {
    parent: 'AbstractController',
    here: 'UrlFilenameViewController',
    same: [],
    properties: words('prefix suffix'),
    changes: [
      hook(
        'getViewNameForRequest extractOperableUrl getViewNameForUrlPath extractViewNameFromUrlPath postProcessViewName',
        'handleRequest',
        'Override `handleRequest`. That of the base class returns the name of the view.',
      ),
    ],
  },
  DataBinder: {
    here: 'DataBinder',
    same: words('registerCustomEditor bind validate'),
    properties: words(`target objectName allowedFields disallowedFields requiredFields ignoreUnknownFields
      ignoreInvalidFields autoGrowNestedPaths autoGrowCollectionLimit messageCodesResolver bindingErrorProcessor`),
    changes: [
      method('getBindingResult getErrors getInternalBindingResult', 'result', 'Read `binder.result`.'),
      method('close', 'result', 'Call `binder.result.valid()`, which throws a `BindingError` if there are errors.'),
      method(
        'setValidator addValidators replaceValidators getValidator getValidators',
        'validate',
        'Pass them to `binder.validate(validators)`, or use the option `validators`.',
      ),
      method(
        'setConversionService getConversionService',
        'registerCustomEditor',
        "Call `registerCustomEditor`, or use the dispatcher's option `editors`.",
      ),
      method(
        'findCustomEditor convertIfNecessary getSimpleTypeConverter getTypeConverter getPropertyEditorRegistry',
        '',
        "Call an editor's own `parse` and `print`. `result.fieldValue(path)` prints a field.",
      ),
      method(
        'initBeanPropertyAccess initDirectFieldAccess getPropertyAccessor setExtractOldValueForEditor',
        '',
        'A command has no getters or setters, and an editor has no state.',
      ),
      method(
        'doBind checkAllowedFields isAllowed checkRequiredFields applyPropertyValues',
        '',
        'The steps of binding are private. Use the lists of fields, or override `bind`.',
      ),
    ],
  },
  WebDataBinder: {
    parent: 'DataBinder',
    here: 'DataBinder',
    same: [],
    properties: words('fieldMarkerPrefix fieldDefaultPrefix'),
    changes: [
      method(
        'setBindEmptyMultipartFiles isBindEmptyMultipartFiles',
        '',
        'A file input that was left empty is never bound as an upload.',
      ),
      method(
        'checkFieldDefaults checkFieldMarkers getEmptyValue bindMultipartFiles bindMultipart',
        '',
        'The steps of binding are private. A marker resets a field to the empty value of its kind.',
      ),
    ],
  },
  Errors: {
    here: 'BindingResult',
    same: words('reject rejectValue'),
    properties: ['objectName'],
    changes: [
      method('hasErrors', 'hasErrors', 'Read `result.hasErrors`. It is a property, not a method.'),
      method(
        'getGlobalErrors getGlobalError hasGlobalErrors getGlobalErrorCount',
        'globalErrors',
        'Read the array `result.globalErrors`.',
      ),
      method(
        'getFieldErrors hasFieldErrors getFieldErrorCount',
        'fieldErrors fieldErrorsAt',
        'Read the array `result.fieldErrors`, or `result.fieldErrorsAt(path)` for one field.',
      ),
      method('getAllErrors getErrorCount', 'allErrors', 'Read the array `result.allErrors`.'),
      method('getFieldError', 'fieldError', 'Call `result.fieldError(path)`.'),
      method('getFieldValue', 'fieldValue', 'Call `result.fieldValue(path)` for the text, or read `result.target`.'),
      method(
        'setNestedPath getNestedPath pushNestedPath popNestedPath',
        '',
        "Paths are always whole, as in `rejectValue('address.city', code)`. A field's `check` needs no path.",
      ),
      method('addAllErrors', '', 'Pass the one result to every validator.'),
      method('getFieldType', '', 'The type is declared in the command.'),
    ],
  },
  ValidationUtils: {
    here: 'BindingResult',
    same: words('rejectIfEmpty rejectIfEmptyOrWhitespace'),
    properties: [],
    changes: [method('invokeValidator', '', 'Write `await validator.validate(command, result)`.')],
  },
  ModelAndView: {
    here: 'ModelAndView',
    same: words('addObject addAllObjects'),
    properties: [],
    changes: [
      method('getViewName getView isReference', 'view', 'Read `view`, which is a name or a `View`.'),
      method('getModel getModelMap getModelInternal', 'model', 'Read `model`, which is a plain object.'),
      method(
        'setViewName setView hasView',
        '',
        'The view is always given to the constructor. To change it, write `new ModelAndView(name, old.model)`.',
      ),
      method('clear isEmpty wasCleared', '', 'To render no view, set the response and return nothing.'),
      method('toString', '', 'Log the object itself.'),
    ],
  },
}

/** The hooks of a Spring class and its ancestors that are never called here. The nearest class that lists a name decides. */
export function uncalledHooks(className: string): Map<string, MemberChange> {
  const { parent, same, changes } = SPRING_CLASSES[className]!
  const hooks = parent === undefined ? new Map<string, MemberChange>() : uncalledHooks(parent)
  for (const name of same) hooks.delete(name)
  for (const change of changes) if (change.isHook) for (const name of change.names) hooks.set(name, change)
  return hooks
}
