# frozen_string_literal: true

module Mtbisect
  module Servers
    # The source text for a wrapper with the parameters of a method, against which verifying doubles check their calls.
    class Signature
      # The default of each optional parameter. It is not passed on, so the method's own default applies.
      UNSET = Object.new.freeze
      FORMS = { req: '%s', opt: '%s = Signature::UNSET', rest: '*%s', keyreq: '%s:', key: '%s: Signature::UNSET',
                keyrest: '**%s', block: '&%s' }.freeze

      def self.given(positional, keywords)
        keywords = keywords.reject { |_, value| UNSET.equal?(value) }
        positional = positional.reject { |value| UNSET.equal?(value) }
        keywords.empty? ? positional : [*positional, Hash.ruby2_keywords_hash(keywords)]
      end

      # Parameters that are written in C, or only passed on, have no names.
      def initialize(method)
        @parameters = method.parameters.select { |kind, _| FORMS.key?(kind) }.each_with_index.map do |(kind, name), at|
          [kind, name&.match?(/\A[[:alpha:]]/) ? name : "argument#{at}"]
        end
        @parameters << [:block, '__block'] unless @parameters.assoc(:block)
      end

      def to_s
        @parameters.map { |kind, name| format(FORMS[kind], name) }.join(', ')
      end

      # An expression for the array of what the caller gave. A keyword's name may be a reserved word.
      def arguments
        positional = texts(req: '%s', opt: '%s', rest: '*%s')
        named = '%1$s: ::Kernel.binding.local_variable_get(:%1$s)'
        "Signature.given([#{positional}], {#{texts(keyreq: named, key: named, keyrest: '**%s')}})"
      end

      def block
        @parameters.assoc(:block).last
      end

      def passes_keywords_in_rest?
        @parameters.assoc(:rest) && @parameters.none? { |kind, _| kind.start_with?('key') }
      end

      private

      def texts(forms)
        @parameters.filter_map { |kind, name| format(forms[kind], name) if forms[kind] }.join(', ')
      end
    end
  end
end
