import {
  action,
  BindingError,
  handles,
  ModelAndView,
  MultiActionController,
  ParameterMethodNameResolver,
  redirect,
  SessionRequiredError,
  type ActionRequest,
  type ActionResponse,
  type BindingResult,
  type Draft,
  type Session,
  type Redirect,
} from 'koa-multiaction'
import { passwordMatches } from './accounts.js'
import { Credentials, credentialsValidator } from './credentials.js'

/** One address, whose parameter names the action: `/login.do?command=account`. */
export class LoginController extends MultiActionController {
  constructor() {
    super({
      methodNameResolver: new ParameterMethodNameResolver({ paramName: 'command', defaultMethodName: 'form' }),
      commandName: 'login',
      validators: [credentialsValidator],
      cacheSeconds: 0,
    })
  }

  @action()
  form(): ModelAndView {
    return new ModelAndView('login/form', { login: new Credentials() })
  }

  @action({ methods: ['POST'], command: Credentials, errors: true })
  async login(
    request: ActionRequest,
    _: ActionResponse,
    _draft: Draft<Credentials>,
    result: BindingResult<Credentials>,
  ): Promise<Redirect> {
    const { username, password } = result.valid()
    if (!(await passwordMatches(username, password))) {
      result.reject('wrongPassword')
      throw new BindingError(result)
    }
    const session = await request.session()
    session.regenerate() // An id that someone learned before the login is worth nothing after it.
    session.set('user', { name: username, since: new Date() })
    return redirect(request.url('account'))
  }

  @action({ session: true })
  account(_request: ActionRequest, _response: ActionResponse, session: Session): ModelAndView {
    const user = session.get('user')
    if (!user) throw new SessionRequiredError() // The other samples start sessions too.
    return new ModelAndView('login/account', { user })
  }

  @action({ methods: ['POST'] })
  async logout(request: ActionRequest): Promise<Redirect> {
    const session = await request.session({ create: false })
    session?.invalidate()
    return redirect(request.url('form'), { flash: { reason: 'login.loggedOut' } })
  }

  @handles(BindingError)
  invalid(_request: ActionRequest, _response: ActionResponse, error: BindingError): ModelAndView {
    return new ModelAndView('login/form', error.result.model)
  }

  @handles(SessionRequiredError)
  notLoggedIn(request: ActionRequest): Redirect {
    return redirect(request.url('form'), { flash: { reason: 'login.needed' } })
  }
}
