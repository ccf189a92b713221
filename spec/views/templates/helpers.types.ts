import { MessageSource, ModelAndView, templateHelpers, type ActionRequest, type TemplateHelpers } from 'koa-multiaction'

declare const request: ActionRequest
const helpers = templateHelpers({}, request)

helpers.url.path('/a') satisfies string
helpers.mvc.param('q') satisfies string | undefined
helpers.message.html('a')

export class StandIn implements TemplateHelpers {
  form = helpers.form
  message = (code: string) => code
  url = () => '/'
  flash = {}
  locale = 'en'
}

export interface WithUser extends TemplateHelpers {
  message(code: string): string
  user: string
}

export const standIn: ReturnType<typeof templateHelpers> = new StandIn()

export class Texts extends MessageSource {
  readonly basename: string | undefined

  constructor(options: ConstructorParameters<typeof MessageSource>[0]) {
    super(options)
    this.basename = options.basename
  }
}

export const several = new MessageSource({ basename: ['a', 'b'] })
export const parameters: ConstructorParameters<typeof ModelAndView> = ['view', {}]
