import {
  action,
  BindingError,
  handles,
  ModelAndView,
  MultiActionController,
  ParameterMethodNameResolver,
  redirect,
  SessionRequiredError,
  type Call,
  type DraftCall,
  type ErrorCall,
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
  async login(call: DraftCall<Credentials>): Promise<Redirect> {
    const { result, url, returnUrl } = call
    const { username, password } = result.valid()
    if (!(await passwordMatches(username, password))) {
      result.reject('wrongPassword')
      throw new BindingError(result)
    }
    const session = await call.session()
    session.regenerate() // An id that someone learned before the login is worth nothing after it.
    session.set('user', { name: username, since: new Date() })
    return redirect(await returnUrl(url('account'))) // Back to the tracker's page or form, if that asked for the login.
  }

  @action({ session: true })
  async account(call: Call): Promise<ModelAndView> {
    const session = await call.session()
    const user = session.get('user')
    if (!user) throw new SessionRequiredError() // The other samples start sessions too.
    return new ModelAndView('login/account', { user })
  }

  @action({ methods: ['POST'] })
  async logout(call: Call): Promise<Redirect> {
    const session = await call.session({ create: false })
    session?.invalidate()
    return redirect(call.url('form'), { flash: { reason: 'login.loggedOut' } })
  }

  @handles(BindingError)
  invalid({ error }: ErrorCall<BindingError>): ModelAndView {
    return new ModelAndView('login/form', error.result.model)
  }

  @handles(SessionRequiredError)
  notLoggedIn({ url }: Call): Redirect {
    return redirect(url('form'), { flash: { reason: 'login.needed' } })
  }
}
