# frozen_string_literal: true

require 'i18n'

I18n.available_locales = %i[en de]
I18n.backend.store_translations(:en, hello: 'Hello')
I18n.backend.store_translations(:de, hello: 'Hallo')

module Greeter
  def self.handle(params)
    I18n.locale = params[:locale] if params[:locale]
    I18n.t(:hello)
  end
end
