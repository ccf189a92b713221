import assert from 'node:assert/strict'
import { test, type TestContext } from 'node:test'
import { command } from '../cli/support.js'
import { serve } from '../support/http.js'
import { application, migrated } from './support.js'

const SERVLET = 'org.springframework.web.servlet'
const SPRING = '<%@ taglib prefix="spring" uri="http://www.springframework.org/tags" %>'

/** The source of a multi-action controller in the package `shop`. */
function controller(name: string, ...actions: string[]) {
  const methods = actions.map((action) => `public void ${action}(HttpServletRequest a, HttpServletResponse b) {}`)
  const source = `package shop; public class ${name} extends ${SERVLET}.mvc.multiaction.MultiActionController {
    ${methods.join('\n')} }`
  return { [`src/shop/${name}.java`]: source }
}

async function started(t: TestContext, files: Record<string, string>) {
  const project = await migrated(files)
  const dispatcher = await project.dispatcher()
  assert.deepEqual((await command(dispatcher, 'check')).data.errors, [])
  const client = await serve(t, dispatcher.middleware())
  const reached = async (url: string) => /[\w.]+(?= has not been ported)/.exec((await client.get(url)).text)?.[0]
  return { project, client, reached }
}

test('URLs by the names of classes and of beans, and a default handler', async (t) => {
  const beans = `<bean class="${SERVLET}.mvc.support.ControllerClassNameHandlerMapping" p:order="1"/>
    <bean class="${SERVLET}.mvc.support.ControllerBeanNameHandlerMapping" p:urlPrefix="/by" p:urlSuffix="/*" p:order="2"/>
    <bean class="${SERVLET}.handler.SimpleUrlHandlerMapping" p:defaultHandler-ref="rest"/>
    <bean id="cart" class="shop.ShoppingCartController"/> <bean id="rest" class="shop.Rest"/>`
  const sources = { ...controller('ShoppingCartController', 'show'), ...controller('Rest', 'other') }
  const { reached } = await started(t, application(beans, sources))
  assert.equal(await reached('/shoppingcart/show.do'), 'ShoppingCartController.show')
  assert.equal(await reached('/by/cart/show.do'), 'ShoppingCartController.show')
  assert.equal(await reached('/a/b/other.do'), 'Rest.other')
})

test('controllers that share a map from a file each get their own lines, below the servlet mapping', async (t) => {
  const beans = `<bean id="names" class="${SERVLET}.mvc.multiaction.PropertiesMethodNameResolver">
      <property name="mappings">
        <bean class="org.springframework.beans.factory.config.PropertiesFactoryBean" p:location="classpath:urls.properties"/>
      </property>
    </bean>
    <bean name="/a/*" class="shop.A" p:methodNameResolver-ref="names"/> <bean name="/b/*" class="shop.B" p:methodNameResolver-ref="names"/>`
  const files = application(beans, {
    'src/urls.properties': '/a/one=first\n/b/two=second\n',
    ...controller('A', 'first', 'unmapped'),
    ...controller('B', 'second'),
  })
  files['web/WEB-INF/web.xml'] = files['web/WEB-INF/web.xml'].replace('*.do', '/app/*')
  const { project, reached } = await started(t, files)
  assert.deepEqual([await reached('/app/a/one'), await reached('/app/b/two')], ['A.first', 'B.second'])
  assert.equal(await reached('/app/a/unmapped'), undefined)
  assert.doesNotMatch(project.notes, /left out/)
})

test('views from an XML file, views that differ by locale, and the default theme', async (t) => {
  const beans = `<bean class="${SERVLET}.view.XmlViewResolver"/> <bean class="${SERVLET}.view.ResourceBundleViewResolver"/>
    <bean id="messageSource" class="org.springframework.context.support.ReloadableResourceBundleMessageSource" p:basename="/WEB-INF/texts"/>
    <mvc:view-controller path="/away.do" view-name="away"/> <mvc:view-controller path="/terms.do" view-name="terms"/>`
  const { client } = await started(
    t,
    application(beans, {
      'web/WEB-INF/views.xml': `<beans><bean id="away" class="${SERVLET}.view.RedirectView">
        <property name="url" value="https://example.com/"/></bean></beans>`,
      'web/WEB-INF/texts_de.properties': 'a=b',
      'web/WEB-INF/classes/theme.properties': 'css=plain.css',
      'web/WEB-INF/classes/views.properties': `terms.(class)=${SERVLET}.view.JstlView\nterms.url=/WEB-INF/jsp/en.jsp`,
      'web/WEB-INF/classes/views_de.properties': 'terms.url=/WEB-INF/jsp/de.jsp',
      'web/WEB-INF/jsp/en.jsp': `${SPRING}Terms <spring:theme code="css"/>`,
      'web/WEB-INF/jsp/de.jsp': 'Bedingungen',
    }),
  )
  assert.equal((await client.get('/away.do')).headers.location, 'https://example.com/')
  assert.equal((await client.get('/terms.do')).text, 'Terms plain.css')
  assert.equal((await client.get('/terms.do', { 'accept-language': 'de' })).text, 'Bedingungen')
})

test('a control for a property that cannot be set, and a link that moves a wizard, are listed', async (t) => {
  const beans = `<bean name="/order.do" class="shop.Wizard" p:commandClass="shop.Order" p:pages="page"/>`
  const { project } = await started(
    t,
    application(beans, {
      'src/shop/Wizard.java': `package shop; public class Wizard extends ${SERVLET}.mvc.AbstractWizardFormController {}`,
      'src/shop/Order.java': 'package shop; public class Order { public int getTotal() { return 1; } }',
      'web/WEB-INF/jsp/page.jsp': `<%@ taglib prefix="f" uri="http://www.springframework.org/tags/form" %>
        <f:form><f:input path="total"/></f:form>
        <a href="order.do?_finish">Order</a>`,
    }),
  )
  assert.match(project.notes, /page\.jsp:2`: `total` is no property that `Order` can set/)
  assert.match(project.notes, /page\.jsp:3`: A wizard moves only on a POST/)
})
