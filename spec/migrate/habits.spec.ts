// Ways of writing an application that Spring allows, and that its own samples do not show.
import assert from 'node:assert/strict'
import { test } from 'node:test'
import { serve } from '../support/http.js'
import { application, migrated, typeErrors } from './support.js'

const TAGS = `<%@ taglib prefix="form" uri="http://www.springframework.org/tags/form" %><%@ taglib prefix="spring" uri="http://www.springframework.org/tags" %>`
const SERVLET = 'org.springframework.web.servlet'
const ITEM = { 'src/shop/Item.java': 'package shop; @Data public class Item { String name; int[][] grid; }' }
const formAt = (url: string, properties: string) =>
  `<bean name="${url}" class="${SERVLET}.mvc.SimpleFormController" p:commandClass="shop.Item" ${properties}/>`
const rootContext = (location: string) =>
  `<context-param><param-name>contextConfigLocation</param-name><param-value>${location}</param-value></context-param>`
const HOME = {
  'src/com/Shop/Web/Home.java': `package com.Shop.Web;\n@Controller public class Home {\n@RequestMapping("/home") public String show() { return "home"; } }`,
}

test('a class is found in a package whose name has capitals, also if it is nested', async (t) => {
  const project = await migrated(
    application('<bean name="/cart.do" class="Shop.Web.Pages$Cart"/><context:component-scan base-package="com"/>', {
      ...HOME,
      'src/Shop/Web/Pages.java': `package Shop.Web; public class Pages { public static class Cart extends AbstractController {
        protected ModelAndView handleRequestInternal(HttpServletRequest a, HttpServletResponse b) { return null; } } }`,
    }),
  )
  assert.match(project.notes, /Home\.java:3`: Port `Home\.show`/)
  assert.match(project.notes, /Pages\.java:2`: Port `Cart\.handleRequestInternal`/)
  const client = await serve(t, (await project.dispatcher()).middleware())
  assert.deepEqual([(await client.get('/home.do')).status, (await client.get('/cart.do')).status], [501, 501])
})

test('a form whose view is named by a URL with a wildcard binds what that view shows', async (t) => {
  const page = { 'web/WEB-INF/jsp/edit.jsp': `${TAGS}<form:form><form:input path="name"/></form:form>` }
  const project = await migrated(application(formAt('/edit*', 'p:successView="edit"'), { ...ITEM, ...page }))
  const client = await serve(t, (await project.dispatcher()).middleware())
  assert.match((await client.get('/edit.do')).text, /<input [^>]*name="name"/)
})

test("a success view that is a controller's relative URL is a redirect, and another name with a dot is not", async () => {
  const beans = [
    formAt('/items/add.do', 'p:formView="edit" p:successView="list.do?saved=1"'),
    formAt('/items/list.do', 'p:formView="edit" p:successView="items.list"'),
    formAt('/items/copy.do', 'p:formView="edit" p:successView="copied.do"'),
    `<bean name="/**" class="${SERVLET}.mvc.UrlFilenameViewController"/>`,
  ]
  const pages = { 'web/WEB-INF/jsp/edit.jsp': '', 'web/WEB-INF/jsp/copied.do.jsp': '' }
  const project = await migrated(application(beans.join(''), { ...ITEM, ...pages }))
  assert.deepEqual(project.read('dispatcher.ts').match(/(?<=successView: ')[^']*/g), [
    'redirect:list.do?saved=1',
    'items.list',
    'copied.do',
  ])
  assert.match(project.notes, /The successView `list\.do\?saved=1` of `\/items\/add\.do` became a redirect/)
  await project.dispatcher()
})

test('a control that gets no field is listed', async () => {
  const page = `${TAGS}<form:form><form:input path="name"/>
    <spring:bind path="grid[\${row}][0]"><input name="\${status.expression}"></spring:bind>
    <form:select path="size"/>
    <form:input path="\${field}"/></form:form>
    <spring:bind path="\${whole}"><input name="\${status.expression}"></spring:bind>
    <spring:bind path="command.*">\${status.errorMessage}</spring:bind>
    <%@ taglib prefix="t" tagdir="/WEB-INF/tags" %><form:form><t:row path="name"/></form:form>`
  const { notes } = await migrated(
    application(formAt('/edit.do', 'p:formView="edit"'), {
      ...ITEM,
      'web/WEB-INF/jsp/edit.jsp': page,
      'web/WEB-INF/tags/row.tag': `${TAGS}<%@ attribute name="path" %><form:input path="\${path}"/>`,
    }),
  )
  assert.deepEqual(notes.match(/\d`: .*? is (?:no property|computed)/g), [
    '2`: `grid[*][*]` is no property',
    '3`: `size` is no property',
    '4`: The path `${field}` is computed',
    '5`: The path `${whole}` is computed',
  ])
})

test('a placeholder may hold another, and one without a value is listed', async () => {
  const beans = `<context:property-placeholder location="/WEB-INF/app.properties"/>
    ${formAt('/edit.do', 'p:formView="${view}" p:sessionForm="${kept}" p:cacheSeconds="#{60 * 5}" p:commandName="${loop}"')}`
  const project = await migrated(
    application(beans, {
      ...ITEM,
      'web/WEB-INF/app.properties': 'view=${folder}/edit\nfolder=items\nloop=${loop}',
      'web/WEB-INF/jsp/items/edit.jsp': '',
    }),
  )
  assert.match(project.read('dispatcher.ts'), /formView: 'items\/edit'/)
  assert.deepEqual(project.notes.match(/(?<=4`: The value of `).*(?=` is not known)/g)?.sort(), [
    '#{60 * 5}',
    '${kept}',
    '${loop}',
  ])
})

test('annotated URLs are no gaps if two contexts declare their handler mapping', async () => {
  const beans = `<bean class="${SERVLET}.mvc.annotation.DefaultAnnotationHandlerMapping"/><context:component-scan base-package="com"/>`
  const { notes, summary } = await migrated(application(beans, HOME, rootContext('/WEB-INF/app-servlet.xml')))
  assert.equal(summary.mappings, 1)
  assert.doesNotMatch(notes, /is not mapped/)
})

test('a package in place of a bean file is listed as configuration in Java', async () => {
  const { notes } = await migrated(application('', HOME, rootContext('com.shop.config, gone.xml')))
  assert.match(notes, /`com\.shop\.config` is configuration in Java[^]*The bean file `gone\.xml` is not in the folder/)
})

test("under a theme resolver of the application's own, the pages read the theme named default", async (t) => {
  const beans = `<bean name="/a.do" class="${SERVLET}.mvc.UrlFilenameViewController"/><bean id="themeResolver" class="shop.Themes"/>
    <bean id="themeSource" class="org.springframework.ui.context.support.ResourceBundleThemeSource" p:basenamePrefix="looks."/>`
  const project = await migrated(
    application(beans, {
      'src/looks/default.properties': 'logo=plain.png',
      'web/WEB-INF/jsp/a.jsp': `${TAGS}<spring:theme code="logo"/>`,
    }),
  )
  const client = await serve(t, (await project.dispatcher()).middleware())
  assert.equal((await client.get('/a.do')).text, 'plain.png')
  assert.match(project.notes, /`themeResolver` names no default theme/)
})

test('a project starts whatever its actions are named', async () => {
  const names = 'constructor bind middleware handleRequest newCommandObject handleNoSuchAction then toString'.split(' ')
  const methods = names.map((name) => `public void ${name}(HttpServletRequest a, HttpServletResponse b) {}`)
  const project = await migrated(
    application('<bean name="/*.do" class="shop.Odd"/>', {
      'src/shop/Odd.java': `package shop; public class Odd extends MultiActionController { ${methods.join('\n')} }`,
    }),
  )
  await project.dispatcher()
  assert.equal(typeErrors(project.out), '')
})

test('within a form, the path of spring:bind may start with the name of the command', async (t) => {
  const control = (path: string) => `<spring:bind path="${path}">[\${status.expression}=\${status.value}]</spring:bind>`
  const page = `${TAGS}<form:form commandName="item"><spring:bind path="item.*">(\${status.errorMessages.size()})</spring:bind>
    ${control('item.name')}${control('itemCount')}${control('item.tags[${0}]')}<%@ include file="part.jspf" %></form:form>`
  const project = await migrated(
    application(formAt('/edit.do', 'p:formView="edit" p:commandName="item"'), {
      'src/shop/Item.java':
        'package shop; @Data public class Item { String name; int itemCount; String[] tags; String a; String b; }',
      'web/WEB-INF/jsp/edit.jsp': page,
      'web/WEB-INF/jsp/part.jspf': control('item.a') + control('b'),
    }),
  )
  const client = await serve(t, (await project.dispatcher()).middleware())
  const { text } = await client.post('/edit.do', {
    form: { name: 'Tea', itemCount: 'x', 'tags[0]': 'hot', a: '1', b: '2' },
  })
  assert.match(text, /\(1\)\s+\[name=Tea\]\[itemCount=x\]\[tags\[0\]=hot\]\[a=1\]\[b=2\]/)
  assert.equal(typeErrors(project.out), '')
})
